package travel

import (
	"cmp"
	"strings"
)

// keyIndex numbers keys, and finds them as another column spells them.
type keyIndex struct {
	exact map[string]int32
	// loose holds keys by their plainest spelling, with -1 where two keys share one.
	loose map[string]int32
	// others remembers the spellings that were not exact. unknown lists those that matched nothing.
	others  map[string]int32
	unknown []string
	typed   bool
}

func newKeyIndex() *keyIndex {
	return &keyIndex{exact: map[string]int32{}, others: map[string]int32{}}
}

// add returns a key's number. Typed says that it, or the column that refers to it, is not text:
// only then can leading zeros and case have been lost.
func (x *keyIndex) add(key string, typed bool) int32 {
	x.typed = x.typed || typed
	number, ok := x.exact[key]
	if !ok {
		number = int32(len(x.exact))
		x.exact[key] = number
	}
	return number
}

// find returns -1 for an unknown key.
func (x *keyIndex) find(key string) int32 {
	if number, ok := x.exact[key]; ok {
		return number
	}
	if number, ok := x.others[key]; ok {
		return number
	}
	if x.loose == nil {
		x.loose = map[string]int32{}
		for known, number := range x.exact {
			if _, taken := x.loose[x.plain(known)]; taken {
				number = -1
			}
			x.loose[x.plain(known)] = number
		}
	}
	number, ok := x.loose[x.plain(key)]
	if !ok || number < 0 {
		number, x.unknown = -1, append(x.unknown, cmp.Or(key, "NULL"))
	}
	x.others[key] = number
	return number
}

func (x *keyIndex) plain(key string) string {
	if key = strings.TrimSpace(key); !x.typed {
		return key
	}
	if key == "" || strings.Trim(key, "0123456789.") != "" {
		return strings.ToLower(key)
	}
	whole, fraction, _ := strings.Cut(key, ".")
	return strings.TrimLeft(whole, "0") + "." + strings.TrimRight(fraction, "0")
}
