// Runs XQueries on Saxon. java-driver.js describes the protocol. The requests are:
//   version
//   load ADDRESS XML     parses a document, and adds it to the default collection
//   clear                forgets the documents
//   run QUERY ADDRESS    gives the serialised result, with that document as the context item unless ADDRESS is empty

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.InputStreamReader;
import java.io.StringReader;
import java.net.URI;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import javax.xml.transform.stream.StreamSource;
import net.sf.saxon.Configuration;
import net.sf.saxon.expr.XPathContext;
import net.sf.saxon.lib.Resource;
import net.sf.saxon.lib.ResourceCollection;
import net.sf.saxon.resource.XmlResource;
import net.sf.saxon.s9api.*;
import net.sf.saxon.trans.XPathException;

public class SaxonDriver implements ResourceCollection {
  static final String BASE_URI = "store:/";

  final Processor processor = new Processor(false);
  /** Saxon's document order is the order of loading. */
  final Map<String, XdmNode> documents = new LinkedHashMap<>();
  /** A query is compiled once, as Xylem keeps its plans. */
  final Map<String, XQueryExecutable> compiled = new HashMap<>();
  final ByteArrayOutputStream output = new ByteArrayOutputStream();
  long nanoseconds;

  SaxonDriver() {
    Configuration configuration = processor.getUnderlyingConfiguration();
    configuration.setDefaultCollection(BASE_URI);
    configuration.setCollectionFinder((context, uri) -> this);
    // Only loaded documents are ever read: no file, no URL and no external DTD.
    configuration.setResourceResolver(request -> {
      XdmNode document = documents.get(request.uri);
      if (document == null) throw new XPathException("there is no document " + request.uri, "FODC0002");
      return document.getUnderlyingNode();
    });
    configuration.setParseOptions(configuration.getParseOptions()
        .withParserFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false));
  }

  public String getCollectionURI() {
    return BASE_URI;
  }

  public Iterator<String> getResourceURIs(XPathContext context) {
    return documents.keySet().iterator();
  }

  public Iterator<? extends Resource> getResources(XPathContext context) {
    return documents.values().stream().map(document -> new XmlResource(document.getUnderlyingNode())).iterator();
  }

  public boolean isStable(XPathContext context) {
    return true;
  }

  void load(String address, String xml) throws SaxonApiException {
    DocumentBuilder builder = processor.newDocumentBuilder();
    builder.setWhitespaceStrippingPolicy(WhitespaceStrippingPolicy.NONE);
    documents.put(BASE_URI + address, builder.build(new StreamSource(new StringReader(xml), BASE_URI + address)));
  }

  void run(String query, String contextAddress) throws Exception {
    if (!compiled.containsKey(query)) {
      XQueryCompiler compiler = processor.newXQueryCompiler();
      compiler.setBaseURI(URI.create(BASE_URI));
      compiler.setErrorReporter(error -> {});
      compiled.put(query, compiler.compile(query));
    }
    XQueryEvaluator evaluator = compiled.get(query).load();
    evaluator.setErrorReporter(error -> {});
    if (!contextAddress.isEmpty()) evaluator.setContextItem(documents.get(BASE_URI + contextAddress));
    Serializer serializer = processor.newSerializer(output);
    serializer.setOutputProperty(Serializer.Property.OMIT_XML_DECLARATION, "yes");
    long start = System.nanoTime();
    evaluator.run(serializer);
    nanoseconds = System.nanoTime() - start;
  }

  String reply(String[] words) throws Exception {
    output.reset();
    nanoseconds = 0;
    String status = "ok";
    try {
      switch (words[0]) {
        case "version" -> output.write(processor.getSaxonProductVersion().getBytes(UTF_8));
        case "load" -> load(words[1], words[2]);
        case "clear" -> documents.clear();
        case "run" -> run(words[1], words[2]);
        default -> throw new IllegalArgumentException(words[0]);
      }
    } catch (SaxonApiException | RuntimeException error) {
      status = "error";
      QName code = error instanceof SaxonApiException known ? known.getErrorCode() : null;
      output.reset();
      output.write(((code == null ? "unknown" : code.getLocalName()) + ": " + error.getMessage()).getBytes(UTF_8));
    }
    return status + " " + nanoseconds + " " + Base64.getEncoder().encodeToString(output.toByteArray());
  }

  public static void main(String[] args) throws Exception {
    SaxonDriver driver = new SaxonDriver();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      String[] words = Arrays.stream(line.split(" ", -1))
          .map(word -> new String(Base64.getDecoder().decode(word), UTF_8))
          .toArray(String[]::new);
      System.out.println(driver.reply(words));
    }
  }
}
