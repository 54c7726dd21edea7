namespace Minter.Gateway.Formats;

/// <summary>Where a request that has been held goes, and within which limits.</summary>
/// <param name="LimitField">Null unless the provider has refused the usual one.</param>
/// <param name="RefusedFields">Those to leave out, since the provider refuses them by their names.</param>
internal readonly record struct Sending(
    Upstream Upstream,
    ModelOffer Model,
    Bound Bound,
    long OutputLimit,
    string? LimitField,
    IReadOnlySet<string> RefusedFields
);

/// <summary>A body as the provider gets it: the start of the caller's, as edited in place, and then an end that Minter writes.</summary>
/// <param name="End">Until it has been sent, the provider must not have a whole request, so that it cannot have billed one.</param>
internal readonly record struct OutgoingBody(string ContentType, int KeptLength, byte[] End)
{
    /// <summary>A place among the kept bytes, and what is sent in its stead.</summary>
    public (Range Place, byte[] Bytes) Replaced { get; init; } = (0..0, []);
}
