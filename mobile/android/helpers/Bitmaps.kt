package cairn.mobile

import android.graphics.Bitmap
import java.nio.ByteBuffer

/** Recognises a bitmap. [rotation] is the clockwise turn, in degrees, that makes it upright. */
suspend fun Recognizer.match(bitmap: Bitmap, rotation: Int = 0, options: Options? = null): Result = cancellable {
    bitmap.withRgba { pixels, stride ->
        matchPixels(pixels, Mobile.FormatRGBA, bitmap.width, bitmap.height, stride, rotation, options, it)
    }
}

/** Adds a bitmap as one of the app's own references. */
suspend fun Recognizer.add(landmark: Landmark, bitmap: Bitmap, rotation: Int = 0): Reference = cancellable {
    bitmap.withRgba { pixels, stride ->
        addPixels(landmark, pixels, Mobile.FormatRGBA, bitmap.width, bitmap.height, stride, rotation, it)
    }
}

private fun <T> Bitmap.withRgba(use: (pixels: ByteArray, stride: Int) -> T): T {
    // A copy also brings a hardware bitmap's pixels within reach.
    val rgba = if (config == Bitmap.Config.ARGB_8888) this else copy(Bitmap.Config.ARGB_8888, false)
    if (rgba == null) throw CairnException(Mobile.ErrorBadPhoto, "a $config bitmap cannot be copied as ARGB_8888")
    val pixels = ByteArray(rgba.byteCount)
    val stride = rgba.rowBytes
    rgba.copyPixelsToBuffer(ByteBuffer.wrap(pixels))
    if (rgba !== this) rgba.recycle()
    return use(pixels, stride)
}
