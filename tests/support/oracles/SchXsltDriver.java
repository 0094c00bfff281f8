// Runs Schematron on Saxon, compiled to XSLT by SchXslt. java-driver.js describes the protocol. The requests are:
//   compile FILE     compiles the rule set whose main file this is
//   check XML        parses and checks a document, and gives the id of each failed assertion and fired report, one a line

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.InputStreamReader;
import java.util.Base64;
import java.util.stream.Collectors;
import javax.xml.transform.stream.StreamSource;
import net.sf.saxon.s9api.*;
import net.sf.saxon.s9api.streams.Steps;

public class SchXsltDriver {
  final Processor processor = new Processor(false);
  XsltExecutable rules;
  long nanoseconds;

  String compile(String file) throws SaxonApiException {
    XsltCompiler compiler = processor.newXsltCompiler();
    compiler.setErrorReporter(error -> {});
    String pipeline = getClass().getResource("/xslt/2.0/pipeline-for-svrl.xsl").toString();
    XdmNode stylesheet = transform(compiler.compile(new StreamSource(pipeline)), new StreamSource(new File(file)));
    rules = compiler.compile(stylesheet.asSource());
    return "";
  }

  String check(byte[] xml) throws SaxonApiException {
    long start = System.nanoTime();
    XdmNode report = transform(rules, new StreamSource(new ByteArrayInputStream(xml), "urn:document"));
    nanoseconds = System.nanoTime() - start;
    return report.select(Steps.child().then(Steps.child()))
        .filter(node -> node.attribute("test") != null)
        .map(node -> String.valueOf(node.attribute("id")))
        .collect(Collectors.joining("\n"));
  }

  XdmNode transform(XsltExecutable stylesheet, StreamSource source) throws SaxonApiException {
    XsltTransformer transformer = stylesheet.load();
    XdmDestination result = new XdmDestination();
    transformer.setErrorReporter(error -> {});
    transformer.setSource(source);
    transformer.setDestination(result);
    transformer.transform();
    return result.getXdmNode();
  }

  public static void main(String[] args) throws Exception {
    SchXsltDriver driver = new SchXsltDriver();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      String[] words = line.split(" ", -1);
      boolean isCheck = new String(Base64.getDecoder().decode(words[0]), UTF_8).equals("check");
      byte[] argument = Base64.getDecoder().decode(words[1]);
      String status = "ok";
      String output;
      try {
        output = isCheck ? driver.check(argument) : driver.compile(new String(argument, UTF_8));
      } catch (SaxonApiException error) {
        status = "error";
        output = error.getMessage();
      }
      System.out.println(status + " " + driver.nanoseconds + " " + Base64.getEncoder().encodeToString(output.getBytes(UTF_8)));
    }
  }
}
