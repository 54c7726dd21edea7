namespace Minter.Ledger.Workshops;

/// <summary>Whose pages a workshop's pages are. What is null stays Minter's own.</summary>
/// <param name="LogoPath">From the folder of the workshop file.</param>
/// <param name="Color">As in <c>#0a5cff</c>.</param>
public sealed record Brand(string? Name = null, string? LogoPath = null, string? Color = null)
{
    /// <summary>Read together with the workshop file. Null where that failed.</summary>
    public Logo? Logo { get; init; }
}

/// <param name="Version">Changes with the content.</param>
public sealed record Logo(ReadOnlyMemory<byte> Content, string MediaType, string Version);
