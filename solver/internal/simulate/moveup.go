package simulate

import (
	"math"

	"github.com/pgsiting/pgsiting/solver/internal/core"
	"github.com/pgsiting/pgsiting/solver/internal/moveup"
)

// MoveUp sends the free units of one type to posts: by Table if there is one, and else by dynamic MEXCLP on Cover.
type MoveUp struct {
	Type  int
	Posts []Post
	Table []int
	Cover *moveup.Cover
}

// Post is a site, and the place that it is when it is driven to.
type Post struct{ Site, Place int }

// A mover applies a MoveUp during one play.
type mover struct {
	*MoveUp
	// postAt gives the post of each site that is one.
	postAt []int
	tally  *moveup.Tally
	// due says that the free units have changed. The rest is scratch.
	due                  bool
	count, spare, vacant []int
}

func newMover(d *Deployment) *mover {
	m := &mover{MoveUp: d.MoveUp, postAt: make([]int, len(d.Drives)), count: make([]int, len(d.MoveUp.Posts))}
	for post, at := range m.Posts {
		m.postAt[at.Site] = post
	}
	if m.Table == nil {
		m.tally = m.Cover.NewTally(len(d.Units))
	}
	return m
}

// noteChange records that a unit has become free, or ceased to be.
func (p *player) noteChange(u *unit) {
	if p.mover != nil && u.Type == p.mover.Type {
		p.mover.due = true
	}
}

func (p *player) settle(now float64) {
	m := p.mover
	if m == nil || !m.due {
		return
	}
	clear(m.count)
	if m.due, m.spare = false, m.spare[:0]; m.Table != nil {
		p.comply(now)
	} else {
		p.placeNewlyFree(now)
	}
}

// placeNewlyFree sends each unit that has just come free to where it adds most, counting the others at the posts that they are bound for.
func (p *player) placeNewlyFree(now float64) {
	m := p.mover
	for _, number := range p.ofType[m.Type] {
		switch u := &p.units[number]; {
		case u.state != free:
		case u.freed == now:
			m.spare = append(m.spare, number)
		default:
			m.count[m.postAt[u.post]]++
		}
	}
	for _, number := range m.spare {
		u := &p.units[number]
		m.tally.Set(m.count)
		if post := m.tally.Best(func(post int) float64 { return p.driveToPost(u, post, now) }); post != core.None {
			p.move(number, post, now)
		}
		m.count[m.postAt[u.post]]++
	}
}

// comply fills the table's posts for the number of units that are free. A unit that is bound for one of them
// keeps it, unless it has only just come free, and the others take the rest with the least driving.
func (p *player) comply(now float64) {
	m, listed := p.mover, 0
	for _, number := range p.ofType[m.Type] {
		if p.units[number].state == free && listed < len(m.Table) {
			m.count[m.Table[listed]]++
			listed++
		}
	}
	for _, number := range p.ofType[m.Type] {
		switch u := &p.units[number]; {
		case u.state != free:
		case u.freed < now && m.count[m.postAt[u.post]] > 0:
			m.count[m.postAt[u.post]]--
		default:
			m.spare = append(m.spare, number)
		}
	}
	m.vacant = m.vacant[:0]
	for post, n := range m.count {
		for range n {
			m.vacant = append(m.vacant, post)
		}
	}
	drive := func(row, column int) float64 { return p.driveToPost(&p.units[m.spare[row]], m.vacant[column], now) }
	for row, column := range core.Match(len(m.spare), len(m.vacant), drive) {
		if column != core.None {
			p.move(m.spare[row], m.vacant[column], now)
		}
	}
}

// driveToPost is +Inf if there is no route.
func (p *player) driveToPost(u *unit, post int, now float64) float64 {
	to := p.mover.Posts[post]
	switch {
	case to.Site == u.post:
		return max(0, u.arrives-now)
	case u.freed == now && u.endsAt != core.None:
		return float64(p.Drives[to.Site][u.endsAt])
	}
	seconds, _ := p.drive(u, to.Place, now)
	return seconds
}

func (p *player) move(number, post int, now float64) {
	u, site := &p.units[number], p.mover.Posts[post].Site
	drive := p.driveToPost(u, post, now)
	if site == u.post || math.IsInf(drive, 1) {
		return
	}
	from := p.SitePoints[u.post]
	if u.arrives > now {
		from = u.position(from, now)
	}
	if u.freed < now {
		p.work[number].Moves++
	}
	p.halt(number, now)
	u.post = site
	p.setOut(number, from, drive, now)
}
