package scenario

// CoverSettings are the settings of the covering models.
type CoverSettings struct {
	Share *float64 `json:"share,omitempty" min:"0" max:"1" for:"SET_COVER,DOUBLE_STANDARD" doc:"The share of the weight that must be within the cutoff. Default for SET_COVER: all demand."`
}
