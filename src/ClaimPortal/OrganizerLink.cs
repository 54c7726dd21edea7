using System.Security.Cryptography;

namespace Minter.ClaimPortal;

/// <summary>A link that signs one browser in as the organizer, for the program that hosts the portal. Only this node knows it.</summary>
public sealed class OrganizerLink
{
    internal const string Path = "/admin/sign-in/once";

    private Issued? _issued;

    /// <summary>Gives the link's path. An earlier link stops working.</summary>
    public string Create(string returnUrl)
    {
        var token = RandomNumberGenerator.GetHexString(32, lowercase: true);
        _issued = new(KeySecret.Hash(token), returnUrl);
        return $"{Path}?token={token}";
    }

    /// <summary>Where to go on, or null for a token that is unknown or used.</summary>
    internal string? Use(string token) =>
        _issued is { } issued
        && issued.Hash == KeySecret.Hash(token)
        && ReferenceEquals(Interlocked.CompareExchange(ref _issued, null, issued), issued)
            ? issued.ReturnUrl
            : null;

    private sealed record Issued(string Hash, string ReturnUrl);
}
