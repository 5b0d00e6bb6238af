import boofcv.BoofVersion;
import boofcv.abst.feature.detdesc.DetectDescribePoint;
import boofcv.abst.feature.detect.interest.ConfigFastHessian;
import boofcv.concurrency.BoofConcurrency;
import boofcv.factory.feature.detdesc.FactoryDetectDescribe;
import boofcv.struct.feature.TupleDesc_F64;
import boofcv.struct.image.GrayU8;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Scanner;

/**
 * BoofCV's side of cairn-bench. Its argument is a file of 1024x768 luma frames. Each line of input
 * is "stable" or "fast", BoofCV's two kinds of SURF, and gets a line of JSON.
 */
final class BoofCvPeer {
  private static final int WIDTH = 1024;
  private static final int HEIGHT = 768;
  private static final int WARMING_PASSES = 4;

  private BoofCvPeer() {}

  public static void main(String[] args) throws IOException {
    BoofConcurrency.USE_CONCURRENT = false;
    List<GrayU8> frames = readFrames(Path.of(args[0]));
    ConfigFastHessian detector = new ConfigFastHessian();
    detector.maxFeaturesAll = 2000;
    detector.initialSampleStep = 2; // as in Cairn, and faster than the default of 1
    Map<String, DetectDescribePoint<GrayU8, TupleDesc_F64>> kinds =
        Map.of(
            "stable", FactoryDetectDescribe.surfStable(detector, null, null, GrayU8.class),
            "fast", FactoryDetectDescribe.surfFast(detector, null, null, GrayU8.class));
    for (int pass = 0; pass < WARMING_PASSES; pass++) {
      kinds.values().forEach(surf -> timeExtraction(surf, frames));
    }
    System.out.println("{\"name\": \"BoofCV " + BoofVersion.VERSION + "\"}");
    try (Scanner input = new Scanner(System.in, StandardCharsets.UTF_8)) {
      while (input.hasNextLine()) {
        System.out.println(timeExtraction(kinds.get(input.nextLine()), frames));
      }
    }
  }

  private static String timeExtraction(
      DetectDescribePoint<GrayU8, TupleDesc_F64> surf, List<GrayU8> frames) {
    int features = 0;
    long start = System.nanoTime();
    for (GrayU8 frame : frames) {
      surf.detect(frame);
      features += surf.getNumberOfFeatures();
    }
    double seconds = (System.nanoTime() - start) / 1e9 / frames.size();
    return "{\"seconds\": " + seconds + ", \"features\": " + features / frames.size() + "}";
  }

  private static List<GrayU8> readFrames(Path path) throws IOException {
    byte[] pixels = Files.readAllBytes(path);
    List<GrayU8> frames = new ArrayList<>();
    for (int start = 0; start < pixels.length; start += WIDTH * HEIGHT) {
      GrayU8 frame = new GrayU8(WIDTH, HEIGHT);
      System.arraycopy(pixels, start, frame.data, 0, WIDTH * HEIGHT);
      frames.add(frame);
    }
    return frames;
  }
}
