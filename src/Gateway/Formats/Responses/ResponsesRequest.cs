using Minter.Gateway.Formats.Common;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Responses;

/// <summary>A request that can take its input from what the provider has stored, and have its reply stored too.</summary>
internal sealed class ResponsesRequest(ResponsesFormat format, Incoming incoming) : TextRequest(format, incoming)
{
    public override IReadOnlyList<Reference>? References => Scan.References;

    public override bool IsStored => Scan.IsStored;

    public override void LeaveOut(Reference reference)
    {
        Scan.Remove(reference.Member);
        Dropped.Add("input[].id");
    }
}
