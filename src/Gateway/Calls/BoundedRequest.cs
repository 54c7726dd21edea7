using Minter.Gateway.Reading;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Calls;

/// <summary>The most input that a request can be billed for, and the output limit to ask a hold for.</summary>
/// <param name="StoredTokens">The part that the provider adds from earlier responses.</param>
internal readonly record struct Bound(long InputTokens, long StoredTokens, long OutputTokens);

internal sealed record ReadRequest(Workshop Workshop, Wire Wire, RequestBody Body, RequestScan Scan);

/// <param name="Model">Null for one that the workshop does not offer, which no hold is granted for.</param>
internal sealed record BoundedRequest(ReadRequest Read, UpstreamTarget Target, ModelOffer? Model, Bound Bound);
