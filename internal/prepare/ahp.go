package prepare

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pgsiting/pgsiting/internal/fault"
)

// Judgement compares two criteria.
type Judgement struct {
	More  string  `json:"more" required:"true" doc:"The name of the criterion that matters more."`
	Than  string  `json:"than" required:"true" doc:"The name of the one that matters less."`
	Times float64 `json:"times" required:"true" min:"0.01" max:"100" doc:"How many times more, usually from 1 (equally) to 9 (overwhelmingly)."`
}

const (
	// tolerableRatio is Saaty's limit on the consistency ratio.
	tolerableRatio = 0.1
	mostJudged     = 15
)

// judgementMatrix lays judgements out as a reciprocal matrix. Every pair must be judged once.
func judgementMatrix(path string, names []string, judgements []Judgement) (*mat.Dense, error) {
	n := len(names)
	if n > mostJudged {
		return nil, fault.Input("%sjudgements: %d criteria are too many to judge in pairs; keep to %d, or give each a weight", path, n, mostJudged)
	}
	matrix := mat.NewDense(n, n, nil)
	for k, judgement := range judgements {
		for _, name := range []string{judgement.More, judgement.Than} {
			if !slices.Contains(names, name) {
				return nil, fault.Input("%sjudgements[%d]: no criterion is named %q%s", path, k, name, fault.Suggest(name, names))
			}
		}
		i, j := slices.Index(names, judgement.More), slices.Index(names, judgement.Than)
		if i == j || matrix.At(i, j) != 0 {
			return nil, fault.Input("%sjudgements[%d] compares %q with %q, which is itself or a pair already judged; remove it", path, k, judgement.More, judgement.Than)
		}
		matrix.Set(i, j, judgement.Times)
		matrix.Set(j, i, 1/judgement.Times)
	}
	var missing []string
	for i := range n {
		matrix.Set(i, i, 1)
		for j := i + 1; j < n; j++ {
			if matrix.At(i, j) == 0 {
				missing = append(missing, fmt.Sprintf("%q with %q", names[i], names[j]))
			}
		}
	}
	if missing != nil {
		return nil, fault.Input("%sjudgements must compare every pair of criteria; add %s", path, fault.Few(missing))
	}
	return matrix, nil
}

// priorities is the analytic hierarchy process (Saaty 1980): the weights are the principal
// eigenvector, and the consistency ratio compares its eigenvalue with that of random judgements.
func priorities(matrix *mat.Dense) (weights []float64, ratio float64, err error) {
	var (
		eigen   mat.Eigen
		vectors mat.CDense
	)
	if !eigen.Factorize(matrix, mat.EigenRight) {
		return nil, 0, errors.New("the eigenvector of the judgements was not found")
	}
	eigen.VectorsTo(&vectors)
	values, principal := eigen.Values(nil), 0
	for i, value := range values {
		if real(value) > real(values[principal]) {
			principal = i
		}
	}
	n := len(values)
	for i := range n {
		weights = append(weights, real(vectors.At(i, principal)))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	if n < 3 {
		return weights, 0, nil
	}
	randomIndex := [mostJudged + 1]float64{3: 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59}
	return weights, max(0, (real(values[principal])-float64(n))/float64(n-1)/randomIndex[n]), nil
}

// oddestJudgement returns the judgement that is furthest from the weights, and what they imply for it.
func oddestJudgement(names []string, weights []float64, judgements []Judgement) (oddest Judgement, implied float64) {
	worst := -1.0
	for _, judgement := range judgements {
		ratio := weights[slices.Index(names, judgement.More)] / weights[slices.Index(names, judgement.Than)]
		if off := math.Abs(math.Log(judgement.Times / ratio)); off > worst {
			worst, oddest, implied = off, judgement, ratio
		}
	}
	return oddest, implied
}
