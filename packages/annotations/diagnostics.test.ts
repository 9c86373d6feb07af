import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { compileFixture } from './test-support/fixture';

// Each faulty line ends in the diagnostic that must point at it.
const FAULTY: Record<string, string> = {
  'gone/Types.java': `
    public class Types {
      public @interface Settings { int size(); }
      public @interface Mark { }
      public enum Colour { RED }
      public interface Parent { }
      public static class Base { }
    }`,
  'faulty/Fields.java': `
    /** Decoys: Runnable plain; void setPower(Runnable power) */
    @Component
    public class Fields {
      String decoy = "Runnable plain;";
      @Reference(policy = ReferencePolicy.DYNAMIC)
      Runnable plain; // error reference-declaration
      @Reference final Runnable fixed = null; // error reference-declaration
      @Reference Set<Runnable> set; // error reference-declaration
      @Reference(fieldOption = FieldOption.UPDATE) List<Runnable> updated; // error reference-declaration
      @Reference(cardinality = ReferenceCardinality.MULTIPLE) Runnable many; // warning reference-cardinality
      @Reference static Runnable shared; // warning component-static-member
      @Reference Map<String, Object> unnamed; // error reference-service
      @Reference(service = Runnable.class) String other; // error reference-service
      @Reference int number; // error reference-service
      @Reference(target = "(a=b") Runnable filtered; // error filter-syntax
      @Reference(name = "twin") Runnable first;
      @Reference(name = "twin") Runnable second; // error reference-name-twice
      @Activate String text; // error component-activation-object
      @Activate final Map<String, Object> settled = null; // warning component-final-field
      @Activate gone.Types.Settings settings; // error annotation-type-missing
      @gone.Types.Mark int marked; // warning annotation-type-missing
    }`,
  'faulty/Methods.java': `
    @Component
    public class Methods extends Parent {
      void setPower(String overload) { }
      @Reference(policy = ReferencePolicy.DYNAMIC)
      void setPower(Runnable power) // error reference-unbind
      {
        power.run();
      }
      @Reference(unbind = "dorp") void take(Runnable it) { } // warning reference-method-missing
      void drop(Runnable it) { }
      @Reference(unbind = "inherited") void keep(Runnable it) { } // warning reference-method-missing
      @Reference void setClock(Runnable clock) { }
      void unsetClock(String clock) { } // warning reference-method-unusable
      @Activate void first() { } // warning component-lifecycle-twice
      @Activate void second() { }
      @Deactivate int stop() { return 0; } // error component-method-result
      @Modified static void change() { } // warning component-static-member
      void other(@Reference Runnable it) { } // error reference-misplaced
    }
    class Parent { void inherited(Runnable it) { } }`,
  'faulty/Classes.java': `
    public class Classes {
      @Component(service = Runnable.class) public static class NoService { } // error component-service
      @Component public interface NoClass { } // error component-class
      @Component public static abstract class Partial { } // warning component-rejected
      @Component(property = "size:Integer=big") public static class Typed { } // error component-property
      @Component(properties = "no.properties") public static class Lacking { } // warning component-properties-missing
      @Component(name = "a/b") public static class Slashed { } // warning description-name
      @Component(name = "same") public static class A { }
      @Component(name = "same") public static class B { } // error component-name-twice
      @Component public class Inner { } // error component-constructor
      @Component public static class Injected {
        @Activate public Injected(@Reference(policy = ReferencePolicy.DYNAMIC) Runnable it) { } // error reference-declaration
      }
      @interface Paint { gone.Types.Colour colour() default gone.Types.Colour.RED; }
      @Component public static class Painted {
        @Activate void start(Paint paint) { } // error annotation-type-missing
      }
      @Component @Designate(ocd = Paint.class) public static class Undefined { } // error metatype-designate
    }`,
  'faulty/Form.java': `
    @ObjectClassDefinition
    public interface Form extends gone.Types.Parent { // error annotation-type-missing
      gone.Types.Colour colour(); // error annotation-type-missing
      Map<String, String> table(); // error metatype-attribute-type
      int sized(int by); // error metatype-definition
      int size();
      int $size(); // error metatype-id-twice
    }`,
  'faulty/Manifest.java': `
    public class Manifest {
      @Capability(namespace = "a", version = "one") class Versioned { } // error annotation-version
      @Requirement(namespace = "a", filter = "a=b") class Filtered { } // error filter-syntax
      @Requirement(namespace = "a", resolution = "maybe") class Resolved { } // error annotation-attribute
      @Capability(namespace = "a", attribute = "list=1,2") class Listed { } // warning annotation-attribute
      @Header(name = "X-A", value = "\${nothing}") class Expanded { } // warning macro-unknown
    }`,
  'faulty/package-info.java': `
    @Header(name = "not a name", value = "x") // warning annotation-header-name
    `,
};

let fixture: ReturnType<typeof compileFixture>;
beforeAll(() => {
  fixture = compileFixture({
    ...FAULTY,
    'heir/Heir.java': '@Component public class Heir extends gone.Types.Base {\n@Reference Runnable field;\n}',
  });
  rmSync(join(fixture.classes, 'gone'), { recursive: true });
});

test('each fault is reported once, at the line of its member in the Java source', async () => {
  const expected = Object.entries(FAULTY).flatMap(([path, source]) =>
    source.split('\n').flatMap((line, index) => {
      const mark = /\/\/ ((error|warning) [\w-]+)$/.exec(line)?.[1];
      return mark ? [`${fixture.sourceOf(path)}:${index + 1} ${mark}`] : [];
    }),
  );
  const { diagnostics } = await fixture.build({ 'Private-Package': 'faulty' });
  const found = diagnostics.map(({ file, line, severity, code }) => `${file}:${line} ${severity} ${code}`);
  expect(found.sort()).toEqual(expected.sort());
  expect(diagnostics.filter(({ help }) => !help)).toEqual([]);
});

test('a missing type is named with the member that needs it', async () => {
  const { diagnostics } = await fixture.build({
    'Private-Package': 'faulty, heir',
    '-dsannotations-options': 'inherit',
  });
  const messages = diagnostics.filter(({ code }) => code === 'annotation-type-missing').map(({ message }) => message);
  for (const start of [
    'faulty.Fields.settings needs gone.Types$Settings',
    'faulty.Form.colour() needs gone.Types$Colour',
    'parameter 1 of faulty.Classes$Painted.start(Classes$Paint) needs gone.Types$Colour',
    'heir.Heir needs gone.Types$Base',
  ])
    expect(messages).toContainEqual(expect.stringContaining(start));
});

test('without the sources, a place is the source file in its package, with the line that the class file has', async () => {
  const { diagnostics } = await fixture.build({ 'Private-Package': 'faulty' }, {}, []);
  expect(diagnostics.find(({ code }) => code === 'reference-unbind')).toMatchObject({
    file: 'faulty/Methods.java',
    line: 8,
  });
});

test('a feature above the maximum version is pointed at', async () => {
  const options = 'version;minimum=1.0.0;maximum=1.2.0';
  const { diagnostics } = await fixture.build({ 'Private-Package': 'heir', '-dsannotations-options': options });
  expect(diagnostics).toMatchObject([
    { code: 'component-version', line: 2, message: expect.stringContaining('a field reference') },
  ]);
});

test.each([
  ['-dsannotations-options', 'inhert', 'annotation-option', 'did you mean inherit?'],
  ['-metainf-services', 'automatic', 'annotation-option', 'use one of annotation, auto, none'],
  [
    'Service-Component',
    'heir.Heir;immediate:=true',
    'service-component-class',
    'annotate the class with @Component, or name an XML file',
  ],
])('%s: %s is explained', async (key, value, code, help) => {
  const { diagnostics } = await fixture.build({ 'Private-Package': 'heir', [key]: value });
  expect(diagnostics).toMatchObject([{ code, help }]);
});
