import com.sun.source.util.*;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * A plugin for javac that stands for a user who saves a file at a bad moment. The file that PENDING_SAVE names has
 * three lines: `before` or `after` javac reads the sources, the path to write, and the text. It is obeyed once.
 */
public class SaveMeanwhile implements Plugin {
  @Override
  public String getName() {
    return "SaveMeanwhile";
  }

  @Override
  public void init(JavacTask task, String... arguments) {
    save("before");
    task.addTaskListener(new TaskListener() {
      @Override
      public void finished(TaskEvent event) {
        if (event.getKind() == TaskEvent.Kind.ANALYZE) save("after");
      }
    });
  }

  private static void save(String moment) {
    Path pending = Path.of(System.getenv("PENDING_SAVE"));
    if (!Files.exists(pending)) return;
    try {
      List<String> lines = Files.readAllLines(pending);
      if (!lines.get(0).equals(moment)) return;
      Files.writeString(Path.of(lines.get(1)), lines.get(2));
      Files.delete(pending);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
