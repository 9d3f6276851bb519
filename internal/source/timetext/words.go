package timetext

import (
	"strings"
	"sync"
)

// months are in English, German, French, Spanish, Portuguese, Italian and Dutch.
var months = [...]string{
	1: "january januar jänner janvier enero janeiro gennaio januari", "february februar février febrero fevereiro febbraio februari",
	"march märz mrz mars marzo março maart mrt", "april avril abril aprile", "may mai mayo maio maggio mei",
	"june juni juin junio junho giugno", "july juli juillet julio julho luglio", "august août agosto augustus",
	"september septembre septiembre setembro settembre", "october oktober octobre octubre outubro ottobre",
	"november novembre noviembre novembro", "december dezember décembre diciembre dezembro dicembre",
}

// words maps each month's name, whole or cut to three letters or more, to its number, and the other words of a date to 0.
var words = sync.OnceValue(func() map[string]int {
	known := map[string]int{}
	names := months
	names[0] = "monday tuesday wednesday thursday friday saturday sunday"
	for month, list := range names {
		for name := range strings.FieldsSeq(list) {
			for letters := []rune(name); len(letters) >= 3; letters = letters[:len(letters)-1] {
				known[string(letters)] = month
			}
		}
	}
	delete(known, "jui") // Both juin and juillet.
	for filler := range strings.FieldsSeq("st nd rd th er of de at 年 月 日 년 월 일") {
		known[filler] = 0
	}
	return known
})

func word(text string) (month int, known bool) {
	var lower [12]byte
	if len(text) > len(lower) {
		return 0, false
	}
	for i := range len(text) {
		if lower[i] = text[i]; text[i]-'A' < 26 {
			lower[i] += 'a' - 'A'
		}
	}
	month, known = words()[string(lower[:len(text)])]
	return month, known
}
