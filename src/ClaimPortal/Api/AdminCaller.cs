using Minter.Ledger.AdminKeys;

namespace Minter.ClaimPortal.Api;

/// <summary>The admin key behind a request.</summary>
/// <param name="actor">How the audit log names it.</param>
/// <param name="workshop">The only workshop that it may see, if it is tied to one.</param>
internal sealed class AdminCaller(string id, string actor, AdminScope scopes, string? workshop, string secret)
{
    public const string RootId = "root";

    public string Id => id;

    public string Actor => actor;

    public AdminScope Scopes => scopes;

    public string? Workshop => workshop;

    /// <summary>As it was sent. Minter keeps only its hash.</summary>
    public string Secret => secret;

    public bool Sees(string slug) => workshop is null || workshop == slug;
}
