import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import javax.annotation.processing.*;
import javax.lang.model.SourceVersion;
import javax.lang.model.element.TypeElement;
import javax.tools.StandardLocation;

/** Generates a class that holds the text of a file: that of `-Afile`, or `data/value.txt`, or the resource `value.txt`. */
@SupportedAnnotationTypes("*")
@SupportedOptions("file")
public class ReadValue extends AbstractProcessor {
  private boolean done;

  @Override
  public SourceVersion getSupportedSourceVersion() {
    return SourceVersion.latest();
  }

  @Override
  public boolean process(Set<? extends TypeElement> annotations, RoundEnvironment round) {
    if (done) return false;
    done = true;
    try (Writer source = processingEnv.getFiler().createSourceFile("made.Made").openWriter()) {
      source.write("package made; class Made { String value = \"" + read(processingEnv.getOptions()) + "\"; }");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return false;
  }

  private CharSequence read(Map<String, String> options) throws IOException {
    if (options.containsKey("file")) return Files.readString(Path.of(options.get("file")));
    Path relative = Path.of("data/value.txt");
    if (Files.exists(relative)) return Files.readString(relative);
    return processingEnv.getFiler().getResource(StandardLocation.CLASS_OUTPUT, "", "value.txt").getCharContent(true);
  }
}
