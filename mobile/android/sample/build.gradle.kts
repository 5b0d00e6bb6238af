plugins {
    id("com.android.application") version "8.7.3"
    id("org.jetbrains.kotlin.android") version "2.1.0"
}

repositories {
    google()
    mavenCentral()
}

android {
    namespace = "cairn.sample"
    compileSdk = 35
    defaultConfig {
        minSdk = 21
        targetSdk = 35
    }
    sourceSets["main"].kotlin.srcDir("../helpers")
}

kotlin {
    jvmToolchain(17)
}

dependencies {
    implementation(files("../../../dist/android/cairn.aar"))
    implementation("androidx.activity:activity:1.9.3")
    implementation("androidx.camera:camera-camera2:1.4.1")
    implementation("androidx.camera:camera-view:1.4.1")
    implementation("org.jetbrains.kotlinx:kotlinx-coroutines-android:1.10.2")
}
