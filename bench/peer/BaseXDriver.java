// Runs BaseX in this process, so that its times hold no transport and no start-up.
// tests/support/java-driver.js describes the protocol. The requests are:
//   command TEXT     runs one of BaseX's commands
//   query TEXT MS    gives the serialised result of an XQuery on the open database, or after MS the error "stopped"

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.InputStreamReader;
import java.util.Arrays;
import java.util.Base64;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.basex.core.Command;
import org.basex.core.Context;
import org.basex.core.parse.CommandParser;
import org.basex.io.serial.Serializer;
import org.basex.query.QueryProcessor;
import org.basex.query.iter.Iter;
import org.basex.query.value.item.Item;

public class BaseXDriver {
  static final Context context = new Context();
  static final ByteArrayOutputStream output = new ByteArrayOutputStream();

  static long runCommand(String text) throws Exception {
    Command command = CommandParser.get(text, context).parseSingle();
    long start = System.nanoTime();
    command.execute(context, output);
    return System.nanoTime() - start;
  }

  /** Parsing is not timed. Compiling is, because BaseX evaluates parts of a query while it compiles. */
  static long runQuery(String text, long limitMs) throws Exception {
    QueryProcessor query = new QueryProcessor(text, context);
    CompletableFuture<Void> timer =
        CompletableFuture.runAsync(query::stop, CompletableFuture.delayedExecutor(limitMs, TimeUnit.MILLISECONDS));
    try (query) {
      query.parse();
      long start = System.nanoTime();
      Iter items = query.iter();
      try (Serializer serializer = query.serializer(output)) {
        for (Item item; (item = items.next()) != null; ) serializer.serialize(item);
      }
      return System.nanoTime() - start;
    } catch (Exception error) {
      throw query.stopped() ? new Exception("stopped") : error;
    } finally {
      timer.cancel(false);
    }
  }

  public static void main(String[] args) throws Exception {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      String[] words = Arrays.stream(line.split(" "))
          .map(word -> new String(Base64.getDecoder().decode(word), UTF_8))
          .toArray(String[]::new);
      String outcome;
      output.reset();
      try {
        outcome = "ok " + (words[0].equals("query") ? runQuery(words[1], Long.parseLong(words[2])) : runCommand(words[1]));
      } catch (Exception error) {
        outcome = "error 0";
        output.reset();
        output.write(String.valueOf(error.getMessage()).getBytes(UTF_8));
      }
      System.out.println(outcome + " " + Base64.getEncoder().encodeToString(output.toByteArray()));
    }
    context.close();
  }
}
