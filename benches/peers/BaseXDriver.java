import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.basex.core.Context;
import org.basex.core.cmd.CreateDB;
import org.basex.core.cmd.Set;
import org.basex.io.serial.SerializerOptions;
import org.basex.query.QueryException;
import org.basex.query.QueryProcessor;
import org.basex.query.iter.Iter;
import org.basex.query.value.Value;
import org.basex.query.value.array.XQArray;
import org.basex.query.value.item.ANum;
import org.basex.query.value.item.Item;
import org.basex.util.Prop;
import org.basex.util.list.ByteList;
import org.basex.util.options.Options.YesNo;

/** BaseX on one document with its indexes. The protocol is in src/peers/driver.rs. */
public final class BaseXDriver {
  private static final String ROWS =
      "serialize(array { (%s) ! (if (. instance of node()) then string() else .) },"
          + " map { 'method': 'json', 'indent': 'no' })";

  private final Context context = new Context();
  private final ByteList buffer = new ByteList();
  private boolean serializes;

  public static void main(String[] arguments) throws Exception {
    PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    if (arguments[0].equals("--version")) {
      out.println(Prop.VERSION + " on Java " + System.getProperty("java.version"));
      return;
    }
    BaseXDriver driver = new BaseXDriver();
    driver.serializes = arguments[0].equals("--serialize");
    driver.load(arguments[arguments.length - 1]);
    out.println("ok null");
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String request; (request = in.readLine()) != null; ) {
      String[] words = request.split(" ", 2);
      double seconds = Double.parseDouble(words[0]);
      String query = Files.readString(Path.of(words[1]));
      try {
        out.println("ok " + (seconds > 0 ? driver.time(query, seconds) : driver.rows(query)));
      } catch (QueryException error) {
        out.println("error " + error.getMessage().replace('\n', ' '));
      }
    }
  }

  private void load(String path) throws Exception {
    for (String on : List.of("MAINMEM", "INTPARSE", "TEXTINDEX", "ATTRINDEX")) {
      new Set(on, true).execute(context);
    }
    for (String off : List.of("DTD", "XINCLUDE")) {
      new Set(off, false).execute(context);
    }
    // Before version 10, BaseX trims text nodes by default, which changes mixed content.
    if (Prop.VERSION.startsWith("9.")) {
      new Set("CHOP", false).execute(context);
    }
    new CreateDB("bench", path).execute(context);
  }

  private String serialized(String query) throws QueryException, IOException {
    SerializerOptions options = new SerializerOptions();
    options.set(SerializerOptions.INDENT, YesNo.NO);
    try (QueryProcessor processor = new QueryProcessor(query, context)) {
      return processor.value().serialize(options).toString();
    }
  }

  private String rows(String query) throws QueryException, IOException {
    if (serializes) {
      String text = serialized(query).replace("\\", "\\\\").replace("\"", "\\\"");
      return '"' + text.replaceAll("\\s", " ") + '"';
    }
    try (QueryProcessor processor = new QueryProcessor(String.format(ROWS, query), context)) {
      return processor.value().toJava().toString().replace('\n', ' ');
    }
  }

  private void evaluate(String query) throws QueryException {
    buffer.reset();
    try (QueryProcessor processor = new QueryProcessor(query, context)) {
      Iter items = processor.iter();
      for (Item item; (item = items.next()) != null; ) {
        read(item);
      }
    }
  }

  private List<Double> time(String query, double seconds) throws QueryException, IOException {
    List<Double> samples = new ArrayList<>();
    long began = System.nanoTime();
    while (samples.isEmpty() || System.nanoTime() - began < seconds * 1e9) {
      long started = System.nanoTime();
      if (serializes) {
        serialized(query);
      } else {
        evaluate(query);
      }
      samples.add((System.nanoTime() - started) / 1e9);
    }
    return samples;
  }

  private void read(Item item) throws QueryException {
    if (item instanceof XQArray) {
      for (Value member : ((XQArray) item).members()) {
        for (Item inner : member) {
          read(inner);
        }
      }
    } else if (!(item instanceof ANum)) {
      buffer.add(item.string(null));
    }
  }
}
