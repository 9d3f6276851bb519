package gql

import "context"

// Access is what a request may do.
type Access struct {
	Tokens bool `json:"tokens" doc:"Whether the server asks for tokens."`
	Write  bool `json:"write" doc:"Whether this request may run mutations. False for a read-only token."`
}

type accessKey struct{}

// WithAccess returns the context of a request that came with a token.
func WithAccess(ctx context.Context, access Access) context.Context {
	return context.WithValue(ctx, accessKey{}, access)
}

// AccessOf returns what a request may do: anything, on a server with no tokens.
func AccessOf(ctx context.Context) Access {
	if access, ok := ctx.Value(accessKey{}).(Access); ok {
		return access
	}
	return Access{Write: true}
}
