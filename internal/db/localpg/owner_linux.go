package localpg

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"syscall"
)

// owner is the account that the server runs as. PostgreSQL refuses root, so root lends another.
type owner struct{ credential *syscall.Credential }

// findOwner has root take the account that owns the cluster's data, or else postgres or nobody.
func findOwner(folder *os.Root) (owner, error) {
	if os.Geteuid() != 0 {
		return owner{}, nil
	}
	if info, err := folder.Stat(dataFolder); err == nil {
		if stat := info.Sys().(*syscall.Stat_t); stat.Uid != 0 && stat.Gid != 0 {
			return owner{&syscall.Credential{Uid: stat.Uid, Gid: stat.Gid}}, nil
		}
	}
	for _, name := range []string{"postgres", "nobody"} {
		if account, err := user.Lookup(name); err == nil {
			uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
			gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
			return owner{&syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}}, errors.Join(uidErr, gidErr)
		}
	}
	return owner{}, errors.New("PostgreSQL cannot run as root, and there is no account postgres or nobody; run this as another user")
}

// adopt makes a subfolder the owner's alone, as PostgreSQL demands. One that was copied may not be.
func (o owner) adopt(folder *os.Root, name string) error {
	info, err := folder.Stat(name)
	if err != nil {
		return err
	}
	if err := folder.Chmod(name, 0o700); err != nil || o.credential == nil || info.Sys().(*syscall.Stat_t).Uid == o.credential.Uid {
		return err
	}
	own := func(path string) error { return folder.Lchown(path, int(o.credential.Uid), int(o.credential.Gid)) }
	err = fs.WalkDir(folder.FS(), name, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || path == name {
			return err
		}
		return own(path)
	})
	if err != nil {
		return err
	}
	// The subfolder itself comes last: until then the owner cannot enter it, and an interruption loses nothing.
	return own(name)
}

// runAs also keeps the server out of the terminal's process group, so that Ctrl-C reaches only
// its parent, and has it stop if that parent is killed.
func (o owner) runAs(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: o.credential, Setpgid: true, Pdeathsig: syscall.SIGINT}
}

// handOver gives a program an open folder, and returns its path for that program. The path goes through
// the descriptor, so the program needs no right to the folders above and gains none, and neither
// the length of their names nor the characters in them matter.
func handOver(cmd *exec.Cmd, folder *os.File) string {
	cmd.ExtraFiles = []*os.File{folder}
	if _, err := os.Stat("/proc/self/fd"); err != nil {
		return folder.Name()
	}
	return "/proc/self/fd/3"
}
