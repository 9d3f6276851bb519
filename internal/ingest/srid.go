package ingest

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/fault"
)

// InDegrees reports whether an SRID's coordinates are degrees. One that the database lacks is an error.
func (j *Job) InDegrees(ctx context.Context, srid int) (degrees bool, err error) {
	if srid == 0 {
		return false, nil
	}
	if srid > 0 && srid < 1e6 {
		if err = j.Tx.QueryRow(ctx, db.SQL("catalog.degrees"), srid).Scan(&degrees); !errors.Is(err, pgx.ErrNoRows) {
			return degrees, err
		}
	}
	return false, fault.Input("SRID %d is not in spatial_ref_sys; give the EPSG code of the coordinates with --srid, such as 4326 for degrees", srid)
}

// AskSRID is the question for coordinates that carry no coordinate system. The subject names them.
func AskSRID(subject string) error {
	return fault.Input("%s, and the file does not say in which coordinate system; give its EPSG code with --srid (4326 for degrees, 0 for a plain plane), or add --no-geometry", subject)
}
