// Package live recognises landmarks in a camera's stream of frames, and follows them.
//
// One goroutine looks at each frame that is taken: it follows what is on show, and
// otherwise searches the device. Two kinds of errand run beside it, so that it never
// waits for them: a question to the server, and a match that confirms a track.
//
// # What becomes of a frame
//
//   - It is dropped if the session is busy or paused, or took one less than the interval ago.
//     After an error the interval is a second.
//   - It is tracked if a recognised landmark can be followed into it.
//   - It is unchanged if it looks like the last one matched, and no sync or own reference could
//     change the answer; or if a tracked landmark has not moved, which is still reported when
//     the timestamp is new.
//   - It is blurred if it is smeared over about 1.5% of its long side. After eight such frames
//     in a row, every fifth is matched anyway.
//   - Otherwise it is matched on the device. Every third match gets the second look.
//
// # Tracks
//
// Package track follows up to 49 patches of each of up to four landmarks. A match runs beside
// it every second or 30 frames, and sooner if most patches are gone. That renews the patches,
// and corrects the outline by a running mean. The track ends if the match names another
// landmark, if the reference was removed, or if three matches in a row fail while many patches
// are missing. A lost landmark is looked for during three more seconds.
//
// # The server
//
// The server is asked only when the pack may lack something: it has no sketches, its scope is
// narrower than the search's filter, the catalogue has gained references since the last sync,
// or its feature index is not ready. After a start, a lost connection or a change notice, a
// request for the size of the next sync settles whether the pack is behind. After a failure
// the session waits for a time that doubles from a second to a minute; Resume and SetToken cut
// that short.
package live
