// Runs BaseX commands in this process, so that their times hold no transport and no start-up.
// In: one command a line, in base64. Out: "ok" or "error", the nanoseconds taken, and the output in base64.

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.Base64;
import org.basex.core.Command;
import org.basex.core.Context;
import org.basex.core.parse.CommandParser;

public class BaseXDriver {
  public static void main(String[] args) throws Exception {
    Context context = new Context();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      String status = "ok";
      String output;
      long start = System.nanoTime();
      try {
        Command command = CommandParser.get(new String(Base64.getDecoder().decode(line), UTF_8), context).parseSingle();
        start = System.nanoTime();
        output = command.execute(context);
      } catch (Exception error) {
        status = "error";
        output = String.valueOf(error.getMessage());
      }
      long taken = System.nanoTime() - start;
      System.out.println(status + " " + taken + " " + Base64.getEncoder().encodeToString(output.getBytes(UTF_8)));
    }
    context.close();
  }
}
