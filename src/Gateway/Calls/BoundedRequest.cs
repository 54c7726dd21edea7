using Minter.Gateway.Formats;
using Minter.Ledger.Turns;

namespace Minter.Gateway.Calls;

/// <summary>How a request stands to the earlier turns of its key.</summary>
/// <param name="SavedTokens">How far its input is known to be below the bound by bytes.</param>
/// <param name="Marks">What to remember it by. Empty where its count will say nothing of a later turn.</param>
internal sealed record Conversation(long SavedTokens, UInt128[] Marks, Turn? Continued);

/// <param name="Model">Null for one that the workshop does not offer, which no hold is granted for.</param>
internal sealed record BoundedRequest(
    Workshop Workshop,
    FormatRequest Request,
    UpstreamTarget Target,
    ModelOffer? Model,
    Bound Bound,
    Conversation? Conversation = null
)
{
    /// <summary>What has been changed for this request, after the provider refused it.</summary>
    public Corrections Tried { get; set; } = Corrections.None;

    /// <summary>What earlier requests have shown.</summary>
    public Corrections Learnt => Model is null ? Corrections.None : Target.CorrectionsOf(Model, Request.Format);

    /// <summary>Whether this other version of the file may pass on other fields of the request.</summary>
    public bool HasOtherFieldsIn(Workshop other) =>
        Request.HasUnknownFields && !other.Upstream.ExtraFields.SequenceEqual(Workshop.Upstream.ExtraFields);
}
