import cairn.mobile.Config
import cairn.mobile.match
import cairn.mobile.openRecognizer
import cairn.mobile.use
import java.io.File

suspend fun firstMatch(directory: File, url: String, appToken: String, jpeg: ByteArray): String {
    val config = Config(directory.path)
    config.server = url
    config.token = appToken
    return openRecognizer(config).use { cairn ->
        val result = cairn.match(jpeg)
        result.landmark()?.name ?: "Not recognised"
    }
}
