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
//
// # Files
//
// Config.Directory holds these. Every stored value has a checksum, which is tested when the
// value is read; Status and the listener tell of damage.
//
//	catalogue.pack         the pack, a bbolt file that sdk/pack/format.go lays out
//	catalogue.pack.index/  its feature index, built in the background
//	catalogue.pack.part    a sync from nothing, under way
//	own.db                 own references and the outbox
//	server.model           a model downloaded for online matching
//
// When removals have left a quarter of the pack empty, a sync rewrites it smaller if there is
// room for the copy. A search holds the descriptions of own references in memory, at about
// 16 KB each. After a failure, background work tries again after a random pause that doubles
// from a second to a minute.
package mobile
