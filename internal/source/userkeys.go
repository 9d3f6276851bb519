package source

import "slices"

// UserKey is a column that identifies a table's rows, beside a key that is only a loader's row number.
// Another table of the user's, such as a matrix, is likely to refer to the rows by it.
type UserKey struct {
	// Field is where the scenario names the table. Key and Column name the two columns.
	Field, Table, Key, Column string
	// Typed says that the column is not text.
	Typed bool
	// Values has the column's value for each key.
	Values map[string]string
}

// selectUserKeys asks for such columns. The function that it returns gives, once the rows are read,
// those that tell all the rows apart and are no copy of the key.
func (s *rowReader) selectUserKeys() func() []UserKey {
	columns := s.UserKeys(s.key)
	values := make([]*[]string, len(columns))
	for k, column := range columns {
		values[k] = s.texts.Text(column.Text())
	}
	return func() (found []UserKey) {
		for k, column := range columns {
			own, seen := UserKey{s.Field, s.Name, s.key.Columns[0].Name, column.Name, !column.IsText(), map[string]string{}}, map[string]bool{}
			for row, value := range *values[k] {
				own.Values[s.keys[row]], seen[value] = value, true
			}
			if len(seen) == len(s.keys) && !seen[""] && !slices.Equal(*values[k], s.keys) {
				found = append(found, own)
			}
		}
		return found
	}
}
