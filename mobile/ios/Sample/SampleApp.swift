import AVFoundation
import Cairn
import SwiftUI

/// Run `cairn serve --db city.db --open --listen 0.0.0.0:8470` on a Mac, and put its name here.
private let server = "http://my-mac.local:8470"

/// Names the landmark in the camera's view. Once it has synced, it works without the server.
@main
struct SampleApp: App {
    @StateObject private var finder = Finder()
    @Environment(\.scenePhase) private var phase

    var body: some Scene {
        WindowGroup {
            ZStack(alignment: .bottom) {
                CameraView(session: finder.camera.session).ignoresSafeArea()
                Text(finder.caption).font(.title2).padding().background(.regularMaterial).padding()
            }
            .task { await finder.start() }
            .onChange(of: phase) { finder.setActive($0 != .background) }
        }
    }
}

@MainActor
final class Finder: ObservableObject {
    @Published var caption = "Starting"
    let camera = Camera()
    private var recognizer: MobileRecognizer?

    func start() async {
        guard recognizer == nil else { return }
        guard await AVCaptureDevice.requestAccess(for: .video) else {
            caption = "The sample needs the camera."
            return
        }
        do {
            let config = try cairnConfig()
            config.server = server
            config.keepSynced = true
            let cairn = try await openRecognizer(config)
            recognizer = cairn
            let live = try cairn.live { answer in
                let text = describe(answer)
                Task { @MainActor in self.caption = text }
            }
            try camera.start(feeding: live)
        } catch {
            caption = error.localizedDescription
        }
    }

    func setActive(_ active: Bool) {
        if active {
            recognizer?.resume()
        } else {
            recognizer?.pause()
            recognizer?.trimMemory()
        }
    }
}

private func describe(_ answer: Result<MobileResult, CairnError>) -> String {
    switch answer {
    case .failure(let error):
        return error.message
    case .success(let result):
        guard let landmark = result.landmark() else { return "Point the camera at a landmark" }
        let name = landmark.name.isEmpty ? landmark.id_ : landmark.name
        return "\(name)\n\(result.source), \(Int(result.totalMillis)) ms"
    }
}

final class Camera: NSObject, AVCaptureVideoDataOutputSampleBufferDelegate {
    let session = AVCaptureSession()
    private let queue = DispatchQueue(label: "frames")
    private var live: MobileLive?

    func start(feeding live: MobileLive) throws {
        guard let device = AVCaptureDevice.default(for: .video) else { throw CocoaError(.featureUnsupported) }
        let output = AVCaptureVideoDataOutput()
        output.videoSettings = [
            kCVPixelBufferPixelFormatTypeKey as String: kCVPixelFormatType_420YpCbCr8BiPlanarFullRange
        ]
        output.setSampleBufferDelegate(self, queue: queue)
        session.sessionPreset = .hd1280x720
        session.addInput(try AVCaptureDeviceInput(device: device))
        session.addOutput(output)
        queue.async {
            self.live = live
            self.session.startRunning()
        }
    }

    func captureOutput(_ output: AVCaptureOutput, didOutput sample: CMSampleBuffer, from: AVCaptureConnection) {
        guard let frame = CMSampleBufferGetImageBuffer(sample) else { return }
        // The back camera's frames lie on their side while the phone is upright.
        try? live?.push(frame, rotation: 90)
    }
}

struct CameraView: UIViewRepresentable {
    let session: AVCaptureSession

    final class PreviewView: UIView {
        override class var layerClass: AnyClass { AVCaptureVideoPreviewLayer.self }
    }

    func makeUIView(context: Context) -> PreviewView {
        let view = PreviewView()
        let preview = view.layer as? AVCaptureVideoPreviewLayer
        preview?.session = session
        preview?.videoGravity = .resizeAspectFill
        return view
    }

    func updateUIView(_ view: PreviewView, context: Context) {}
}
