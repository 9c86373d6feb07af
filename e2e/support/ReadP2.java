import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.*;
import java.util.jar.JarFile;
import org.eclipse.core.runtime.*;
import org.eclipse.equinox.internal.p2.artifact.repository.simple.*;
import org.eclipse.equinox.internal.p2.director.*;
import org.eclipse.equinox.internal.p2.metadata.repository.MetadataRepositoryIO;
import org.eclipse.equinox.p2.core.IProvisioningAgent;
import org.eclipse.equinox.p2.metadata.*;
import org.eclipse.equinox.p2.query.*;

/** Has p2 read the repository in args[0], and prints its categories and what it takes to install the unit args[1]. args[2] is an empty folder. */
public class ReadP2 {
    public static void main(String[] args) throws Exception {
        Path folder = Path.of(args[0]);
        // p2 takes its XML parser from a framework's services.
        var framework = new org.eclipse.osgi.launch.Equinox(Map.of("org.osgi.framework.storage", args[2]));
        framework.start();
        // The framework's thread would keep the JVM alive after a failure.
        Thread.currentThread().setUncaughtExceptionHandler((thread, thrown) -> {
            thrown.printStackTrace();
            System.exit(1);
        });
        new org.eclipse.equinox.internal.p2.repository.Activator().start(framework.getBundleContext());
        new org.eclipse.equinox.internal.p2.artifact.repository.Activator().start(framework.getBundleContext());
        IProgressMonitor monitor = new NullProgressMonitor();
        IProvisioningAgent agent = (IProvisioningAgent) java.lang.reflect.Proxy.newProxyInstance(
            ReadP2.class.getClassLoader(), new Class<?>[] {IProvisioningAgent.class}, (proxy, method, values) -> null);
        var metadata = new MetadataRepositoryIO(agent).read(folder.toUri().toURL(), open(folder, "content"), monitor);
        var artifacts = (SimpleArtifactRepository) new SimpleArtifactRepositoryIO(agent)
            .read(folder.toUri(), open(folder, "artifacts"), monitor, false);
        artifacts.initializeAfterLoad(folder.toUri());
        for (IInstallableUnit category : metadata.query(QueryUtil.createIUCategoryQuery(), monitor))
            for (IInstallableUnit member : metadata.query(QueryUtil.createIUCategoryMemberQuery(category), monitor))
                System.out.println("category " + name(category) + ": " + name(member));

        var platform = Map.of("osgi.os", "linux", "osgi.ws", "gtk", "osgi.arch", "x86_64",
            "org.eclipse.update.install.features", "true");
        var slicer = new PermissiveSlicer(metadata, platform, true, true, false, false, false);
        var roots = metadata.query(QueryUtil.createIUQuery(args[1]), monitor).toSet();
        for (IInstallableUnit unit : slicer.slice(roots, monitor).query(QueryUtil.ALL_UNITS, monitor))
            for (IArtifactKey key : unit.getArtifacts()) {
                var descriptor = artifacts.getArtifactDescriptors(key)[0];
                Path file = Path.of(artifacts.getLocation(descriptor));
                String digest = HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(file)));
                boolean isSound = digest.equals(descriptor.getProperty("download.checksum.sha-256"));
                System.out.println((isSound ? "install " : "damaged ") + file.getFileName());
            }
        for (IStatus problem : slicer.getStatus().getChildren()) System.out.println("problem " + problem.getMessage());
        framework.stop();
    }

    static String name(IInstallableUnit unit) {
        return unit.getProperty(IInstallableUnit.PROP_NAME);
    }

    static InputStream open(Path folder, String name) throws Exception {
        JarFile jar = new JarFile(folder.resolve(name + ".jar").toFile());
        return jar.getInputStream(jar.getEntry(name + ".xml"));
    }
}
