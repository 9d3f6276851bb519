//go:build unix

package localpg

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
)

// supervisorName is the name under which this program runs itself as the parent of a shared server. The
// command that started the server may end long before the others, and the last may be killed, so
// neither can be that parent.
const supervisorName = "pgsiting-supervisor"

// Any program that can start a shared server can supervise one, test binaries included.
func init() {
	if len(os.Args) == 2 && os.Args[0] == supervisorName {
		if err := supervise(os.Args[1]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		os.Exit(0)
	}
}

// supervision is the server's command. The supervisor inherits the server's extra files, and then usersLock.
type supervision struct {
	Args       []string
	Attributes *syscall.SysProcAttr
	Files      int
}

// supervised turns the server's command into that of its supervisor, in a session of its own.
func supervised(cmd *exec.Cmd, self string, users, server *os.File) {
	cmd.ExtraFiles = append(cmd.ExtraFiles, server)
	order, _ := json.Marshal(supervision{cmd.Args, cmd.SysProcAttr, len(cmd.ExtraFiles)}) // It holds only plain values.
	cmd.Path, cmd.Args = self, []string{supervisorName, string(order)}
	cmd.ExtraFiles = append(cmd.ExtraFiles, users)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
}

// supervise runs the server until it has no users left, or a signal asks for its end.
func supervise(argument string) error {
	const firstExtraFile = 3
	var order supervision
	if err := json.Unmarshal([]byte(argument), &order); err != nil {
		return err
	}
	server := exec.Command(order.Args[0], order.Args[1:]...)
	server.Stdout, server.Stderr, server.SysProcAttr = os.Stdout, os.Stderr, order.Attributes
	for k := range order.Files {
		server.ExtraFiles = append(server.ExtraFiles, os.NewFile(uintptr(firstExtraFile+k), ""))
	}
	users := firstExtraFile + order.Files
	syscall.CloseOnExec(users)
	stop := make(chan os.Signal, 2)
	signal.Notify(stop, os.Interrupt, syscall.SIGTERM)
	if err := server.Start(); err != nil {
		return err
	}
	go func() {
		// The lock is kept to the end, so that a new user waits for this server to go and starts another.
		for errors.Is(syscall.Flock(users, syscall.LOCK_EX), syscall.EINTR) {
		}
		stop <- os.Interrupt
	}()
	go func() {
		<-stop
		_ = server.Process.Signal(os.Interrupt) // It may have ended.
	}()
	return server.Wait()
}
