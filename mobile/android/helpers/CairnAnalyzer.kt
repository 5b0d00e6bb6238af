package cairn.mobile

import androidx.camera.core.ImageAnalysis
import androidx.camera.core.ImageProxy

/** Feeds CameraX's frames, in its default YUV_420_888 format or in RGBA_8888, to a live session. */
class CairnAnalyzer(private val live: Live) : ImageAnalysis.Analyzer {
    private var pixels = ByteArray(0)

    override fun analyze(image: ImageProxy) {
        try {
            if (live.ready()) push(image)
        } catch (e: CairnException) {
            // The camera may deliver a frame just as the session closes.
            if (e.code != Mobile.ErrorClosed) throw e
        } finally {
            image.close()
        }
    }

    private fun push(image: ImageProxy) {
        val plane = image.planes[0]
        val buffer = plane.buffer.apply { rewind() }
        if (pixels.size != buffer.remaining()) pixels = ByteArray(buffer.remaining())
        buffer.get(pixels)
        val format = if (plane.pixelStride == 1) Mobile.FormatLuma else Mobile.FormatRGBA
        withErrorCodes {
            live.push(pixels, format, image.width, image.height, plane.rowStride, image.imageInfo.rotationDegrees)
        }
    }
}
