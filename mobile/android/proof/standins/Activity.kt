package androidx.activity

import android.app.Activity
import androidx.activity.result.contract.ActivityResultContracts.RequestPermission

open class ComponentActivity : Activity() {
    external fun registerForActivityResult(contract: RequestPermission, callback: (Boolean) -> Unit): Launcher
}

interface Launcher {
    fun launch(permission: String)
}
