// Package mobile is Cairn's API for Android and iOS, which build.sh binds with
// gomobile. docs/android.md and docs/ios.md are its guides.
//
// Open a [Recognizer], then match photos or push camera frames to a [Live]
// session. Calls block, so make them off the main thread; the Kotlin and Swift
// helpers do. A Recognizer, a Live session and a [Cancellation] may be used from
// any thread. Settings such as [Config] and [Options] are plain values, copied
// by the call that takes them. Byte arrays are not kept after a call returns.
// Options, listeners and cancellations may be nil.
//
// An error's message is "code: text", where the code is one of the Error
// constants; [ErrorCode] extracts it. Nothing here panics.
//
// gobind carries neither slices of structs nor unsigned numbers, hence the Len
// and Get methods and the signed sizes.
package mobile
