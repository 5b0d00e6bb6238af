package androidx.camera.view

import android.content.Context
import android.widget.FrameLayout
import androidx.activity.ComponentActivity
import androidx.camera.core.ImageAnalysis
import java.util.concurrent.Executor

class LifecycleCameraController(context: Context) {
    external fun setImageAnalysisAnalyzer(executor: Executor, analyzer: ImageAnalysis.Analyzer)

    external fun bindToLifecycle(owner: ComponentActivity)
}

class PreviewView(context: Context) : FrameLayout(context) {
    var controller: LifecycleCameraController? = null
}
