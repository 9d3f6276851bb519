package osmfile

import (
	"iter"

	"google.golang.org/protobuf/encoding/protowire"
)

// wire reads protocol buffers, and keeps the first fault so that its callers need check only once.
type wire struct{ err error }

// field is one field of a message: a whole number, or bytes.
type field struct {
	number uint64
	bytes  []byte
	packed bool
}

func (w *wire) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// fields yields a message's fields by their numbers, until there is a fault.
func (w *wire) fields(message []byte) iter.Seq2[protowire.Number, field] {
	return func(yield func(protowire.Number, field) bool) {
		for len(message) > 0 && w.err == nil {
			number, kind, n := protowire.ConsumeTag(message)
			var f field
			if n >= 0 {
				switch message = message[n:]; kind {
				case protowire.VarintType:
					f.number, n = protowire.ConsumeVarint(message)
				case protowire.BytesType:
					f.bytes, n = protowire.ConsumeBytes(message)
					f.packed = true
				default:
					n = protowire.ConsumeFieldValue(number, kind, message)
				}
			}
			if n < 0 {
				w.fail(errMalformed)
				return
			}
			if message = message[n:]; !yield(number, f) {
				return
			}
		}
	}
}

// numbers appends the values of a repeated field, which may be packed or not.
func (w *wire) numbers(list []uint64, f field) []uint64 {
	if !f.packed {
		return append(list, f.number)
	}
	for rest := f.bytes; len(rest) > 0; {
		value, n := protowire.ConsumeVarint(rest)
		if n < 0 {
			w.fail(errMalformed)
			break
		}
		list, rest = append(list, value), rest[n:]
	}
	return list
}
