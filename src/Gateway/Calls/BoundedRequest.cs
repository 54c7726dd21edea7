using Minter.Gateway.Reading;
using Minter.Gateway.Wires;
using Minter.Ledger.Turns;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Calls;

/// <summary>The most input that a request can be billed for, and the output limit to ask a hold for.</summary>
/// <param name="StoredTokens">The part that the provider adds from earlier responses.</param>
/// <param name="UnmatchedTokens">The input by its bytes alone, as another model would be held for it.</param>
internal readonly record struct Bound(long InputTokens, long StoredTokens, long OutputTokens, long UnmatchedTokens);

/// <summary>How a request stands to the earlier turns of its key.</summary>
/// <param name="SavedTokens">How far its input is known to be below the bound by bytes.</param>
/// <param name="Marks">What to remember it by. Empty where its count will say nothing of a later turn.</param>
internal sealed record Conversation(long SavedTokens, UInt128[] Marks, Turn? Continued);

/// <summary>Azure's clients name the model in the address.</summary>
internal sealed record ModelInAddress(string Name);

internal sealed record ReadRequest(Workshop Workshop, Wire Wire, RequestBody Body, RequestScan Scan);

/// <param name="Model">Null for one that the workshop does not offer, which no hold is granted for.</param>
internal sealed record BoundedRequest(
    ReadRequest Read,
    UpstreamTarget Target,
    ModelOffer? Model,
    Bound Bound,
    Conversation? Conversation = null
);
