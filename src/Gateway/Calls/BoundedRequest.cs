using Minter.Gateway.Reading;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Calls;

/// <summary>The most input that a request can be billed for.</summary>
/// <param name="StoredTokens">The part that the provider adds from earlier responses.</param>
internal readonly record struct Bound(long InputTokens, long StoredTokens);

/// <summary>A request that has been read, and the most that it can cost.</summary>
/// <param name="Model">Null for one that the workshop does not offer, which no hold is granted for.</param>
internal sealed record BoundedRequest(
    Wire Wire,
    UpstreamTarget Target,
    ModelOffer? Model,
    RequestScan Scan,
    Bound Bound,
    HoldRequest Cost
);
