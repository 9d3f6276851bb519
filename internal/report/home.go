package report

import (
	"context"
	"fmt"
	"html/template"
	"net/url"
	"slices"
	"strings"

	"github.com/pgsiting/pgsiting/internal/analysis/study"
	"github.com/pgsiting/pgsiting/internal/db"
	"github.com/pgsiting/pgsiting/internal/output/measure"
	"github.com/pgsiting/pgsiting/internal/runs"
)

const runsPerPage = 50

// Home lists the runs older than the one with id before, or the latest if that is 0: those of scenarios,
// and apart from them those of other kinds. It also lists the latest studies.
func Home(ctx context.Context, q db.Querier, before int64) ([]byte, error) {
	p, err := homePage(ctx, q, before)
	if err != nil {
		return nil, err
	}
	p.Sections = slices.Insert(p.Sections, 0, section{Links: []cell{{Text: "Open the map", Link: "./"}}})
	return p.html()
}

// HomeBody is the content of Home's first page, for another page to hold.
func HomeBody(ctx context.Context, q db.Querier) (template.HTML, error) {
	p, err := homePage(ctx, q, 0)
	if err != nil {
		return "", err
	}
	var body strings.Builder
	err = layout.ExecuteTemplate(&body, "body", p)
	return template.HTML(body.String()), err
}

func homePage(ctx context.Context, q db.Querier, before int64) (*page, error) {
	latest, err := runs.List(ctx, q, runs.Filter{Before: before, Limit: runsPerPage})
	if err != nil {
		return nil, err
	}
	others, err := runs.List(ctx, q, runs.Filter{Kinds: runs.Kinds()[1:], Before: before, Limit: runsPerPage})
	if err != nil {
		return nil, err
	}
	studies, err := study.List(ctx, q, 0, 20)
	if err != nil {
		return nil, err
	}
	var projects map[int64]bool
	if err := q.QueryRow(ctx, db.SQL("archive.runs_with_projects")).Scan(&projects); err != nil {
		return nil, err
	}
	p := &page{Title: "pgsiting", Subtitle: "Where fire stations and ambulances should stand"}
	list := section{Title: "Runs", Table: newTable("Report", "Run", "Submitted", "Status", "Open", "Served", "QGIS")}
	for _, run := range latest {
		p.Refresh = p.Refresh || !run.Status.Ended()
		open, served, project := unknown, unknown, cell{}
		if s := run.Summary; s != nil {
			open, served = fmt.Sprint(len(s.Open)), measure.Percent(s.ServedWeight/max(s.ServedWeight+s.UnservedWeight, 1e-300))
		}
		if projects[run.ID] {
			project = cell{Text: "project", Link: "results/" + url.PathEscape(run.Name) + "/project.qgz"}
		}
		list.Table.add(reportLink(run), run.ID, moment(run.CreatedAt), progressOf(run), open, served, project)
	}
	if list.Links = olderThan(latest); len(latest) == 0 {
		list.Table, list.Note = nil, `There are none. Ask a question on the map, or with "pgsiting solve".`
	}
	p.add(list)
	if len(others) > 0 {
		table := newTable("Report", "Run", "Kind", "Submitted", "Status")
		for _, run := range others {
			p.Refresh = p.Refresh || !run.Status.Ended()
			table.add(reportLink(run), run.ID, run.Kind.Noun(), moment(run.CreatedAt), progressOf(run))
		}
		p.add(section{Title: "Preparations, checks and comparisons", Table: table, Links: olderThan(others)})
	}
	if len(studies) > 0 {
		table := newTable("Report", "Study", "Submitted", "Status")
		for _, s := range studies {
			p.Refresh = p.Refresh || !s.Status.Ended()
			table.add(cell{Text: s.Name, Link: fmt.Sprintf("studies/%d/report", s.ID)}, s.ID, moment(s.CreatedAt), trialsEnded(s))
		}
		p.add(section{Title: "Studies", Table: table})
	}
	p.add(section{Title: "For dashboards", Links: []cell{
		{Text: "GraphiQL, with example queries", Link: "graphiql"}, {Text: "The layers, with their vector tiles and GeoJSON", Link: "layers"},
	}})
	return p, nil
}

func reportLink(run *runs.Run) cell {
	return cell{Text: run.Name, Link: fmt.Sprintf("runs/%d/report", run.ID)}
}

// olderThan links to the page that follows a full one.
func olderThan(list []*runs.Run) []cell {
	if len(list) < runsPerPage {
		return nil
	}
	return []cell{{Text: "Older runs", Link: fmt.Sprint("?before=", list[len(list)-1].ID)}}
}

func statusOf(status runs.Status) cell {
	return cell{Text: strings.ToLower(string(status)), Tone: map[runs.Status]string{runs.Failed: "bad", runs.Cancelled: "quiet"}[status]}
}

func progressOf(run *runs.Run) cell {
	if run.Progress == nil || run.Status != runs.Running {
		return statusOf(run.Status)
	}
	text := fmt.Sprintf("%s, %.0f%%", run.Progress.Stage.Doing(), 100*run.Progress.Fraction)
	if best := run.Progress.Best; best != nil {
		text += ", best " + precise(*best)
	}
	return cell{Text: text, Bar: &bar{Length: 100 * run.Progress.Fraction}}
}

func trialsEnded(s *study.Study) cell {
	if s.Status.Ended() {
		return statusOf(s.Status)
	}
	return cell{Text: fmt.Sprintf("%d of %d trials have ended", s.Ended, s.Trials), Bar: &bar{Length: 100 * float64(s.Ended) / float64(max(s.Trials, 1))}}
}
