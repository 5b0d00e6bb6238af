pluginManagement {
    repositories {
        google()
        mavenCentral()
    }
}

rootProject.name = "cairn-sample"
