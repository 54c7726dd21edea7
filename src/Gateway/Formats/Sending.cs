namespace Minter.Gateway.Formats;

/// <summary>Where a request that has been held goes, and within which limits.</summary>
internal readonly record struct Sending(Upstream Upstream, ModelOffer Model, Bound Bound, long OutputLimit);

/// <summary>A body as the provider gets it: the start of the caller's, as edited in place, and then an end that Minter writes.</summary>
/// <param name="End">Until it has been sent, the provider must not have a whole request, so that it cannot have billed one.</param>
internal readonly record struct OutgoingBody(string ContentType, int KeptLength, byte[] End);
