package source

import (
	"cmp"
	"strings"
)

// KeyIndex numbers keys, and finds them as another column spells them.
type KeyIndex struct {
	// Numbers holds the keys as they were added.
	Numbers map[string]int32
	// loose holds keys by their plainest spelling, with -1 where two keys share one.
	loose map[string]int32
	// others remembers the spellings that were not exact.
	others map[string]int32
	// Unknown lists those that matched nothing.
	Unknown []string
	typed   bool
}

// NewKeyIndex returns an empty index.
func NewKeyIndex() *KeyIndex {
	return &KeyIndex{Numbers: map[string]int32{}, others: map[string]int32{}}
}

// Add returns a key's number. Typed says that it, or the column that refers to it, is not text:
// only then can leading zeros and case have been lost.
func (x *KeyIndex) Add(key string, typed bool) int32 {
	x.typed = x.typed || typed
	number, ok := x.Numbers[key]
	if !ok {
		number = int32(len(x.Numbers))
		if x.Numbers[key] = number; x.loose != nil {
			x.loosen(key, number)
		}
	}
	return number
}

// Find returns a key's number, or -1 for an unknown key.
func (x *KeyIndex) Find(key string) int32 {
	if number, ok := x.Numbers[key]; ok {
		return number
	}
	if number, ok := x.others[key]; ok {
		return number
	}
	if x.loose == nil {
		x.loose = map[string]int32{}
		for known, number := range x.Numbers {
			x.loosen(known, number)
		}
	}
	number, ok := x.loose[x.plain(key)]
	if !ok || number < 0 {
		number, x.Unknown = -1, append(x.Unknown, cmp.Or(key, "NULL"))
	}
	x.others[key] = number
	return number
}

// Has reports whether Find would find a key, and leaves Unknown as it is.
func (x *KeyIndex) Has(key string) bool {
	_, asked := x.others[key]
	unknown := x.Unknown
	found := x.Find(key) >= 0
	if x.Unknown = unknown; !asked {
		delete(x.others, key)
	}
	return found
}

func (x *KeyIndex) loosen(key string, number int32) {
	if _, taken := x.loose[x.plain(key)]; taken {
		number = -1
	}
	x.loose[x.plain(key)] = number
}

func (x *KeyIndex) plain(key string) string {
	if key = strings.TrimSpace(key); !x.typed {
		return key
	}
	if key == "" || strings.Trim(key, "0123456789.") != "" {
		return strings.ToLower(key)
	}
	whole, fraction, _ := strings.Cut(key, ".")
	return strings.TrimLeft(whole, "0") + "." + strings.TrimRight(fraction, "0")
}
