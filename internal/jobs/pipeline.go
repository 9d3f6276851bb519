package jobs

import (
	"context"
	"errors"
)

func (q *Queue) analyse(context.Context, task) error {
	return errors.New("this build has no pipeline")
}
