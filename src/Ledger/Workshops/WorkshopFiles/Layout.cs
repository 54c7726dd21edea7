namespace Minter.Ledger.WorkshopFiles;

/// <summary>The names of the fields that one kind of block may have, as <see cref="FileFields"/> declares them.</summary>
/// <param name="Place">Where such a block stands, to end the sentence "It belongs ...".</param>
public sealed record Layout(string Place, IReadOnlyList<string> Fields)
{
    public static Layout Top => FileFields.Top.Layout;
    public static Layout Brand => FileFields.Brand.Layout;
    public static Layout Provider => FileFields.Provider.Layout;
    public static Layout Guardrail => FileFields.Guardrail.Layout;
    public static Layout RateLimit => FileFields.KeyLimit.Layout;
    public static Layout ProviderLimit => FileFields.RoomLimit.Layout;
    public static Layout Model => FileFields.Model.Layout;
    public static Layout LongContext => FileFields.LongContext.Layout;
    public static Layout ModelUpstream => FileFields.ModelUpstream.Layout;
}
