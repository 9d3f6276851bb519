package ingest

import "github.com/pgsiting/pgsiting/internal/fault"

// CheckUnpacked refuses a packed file that grows out of all proportion, as no real table does.
func CheckUnpacked(packed, unpacked int64) error {
	const free, maxRatio = 64 << 20, 200
	if unpacked > max(free, maxRatio*packed) {
		return fault.Input("it unpacks to over %d MB and %d times its size, which is the limit; if it is sound, unpack it first", free>>20, maxRatio)
	}
	return nil
}
