package ingest

import (
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/fault"
	"github.com/pgsiting/pgsiting/internal/source/catalog"
)

// KeyCandidates returns the places of the columns that may be the key, the likeliest first: the one that
// the user named, or else those that are plainly an id.
func (j *Job) KeyCandidates(table string, names []string) ([]int, error) {
	if j.Key != "" {
		at, err := FindColumn("--key", j.Key, names)
		return []int{at}, err
	}
	wanted := []string{"id"}
	for _, noun := range []string{table, j.Stem()} {
		singular := strings.TrimSuffix(noun[strings.LastIndexByte(noun, '_')+1:], "s")
		wanted = append(wanted, noun+"_id", singular+"_id", singular+"id", singular+"_no", singular+"_number", singular)
	}
	suffixed := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasSuffix(name, "_id") })
	if len(suffixed) == 1 {
		wanted = append(wanted, suffixed[0])
	}
	var places []int
	for _, name := range append(wanted, "geoid", "gid", "objectid", "oid", "fid", "ogc_fid", "uid", "uuid", "globalid") {
		if at := slices.Index(names, name); at >= 0 && !slices.Contains(places, at) {
			places = append(places, at)
		}
	}
	return places, nil
}

// FindColumn returns the place of the column that a flag names, by its name or by its heading in the file.
func FindColumn(flag, typed string, names []string) (int, error) {
	if at := slices.Index(names, catalog.PlainName(typed)); at >= 0 {
		return at, nil
	}
	return 0, fault.Input("%s: there is no column %q among %s%s", flag, typed, fault.Few(names), fault.Suggest(typed, names))
}

// Choose returns the place of the sheet or layer that a flag names, in any letter case.
func Choose(flag, typed string, names []string) (int, error) {
	at := slices.Index(names, typed)
	if at < 0 {
		at = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), typed) })
	}
	if at < 0 {
		return 0, fault.Input("%s: the file has no %s %q; it has %s", flag, flag[2:], typed, Quoted(names))
	}
	return at, nil
}
