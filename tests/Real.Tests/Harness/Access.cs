namespace Minter.Tests.Real.Harness;

/// <summary>An address and a key, and the key page that has them in its snippets.</summary>
internal sealed record Access(string Url, string Key, string KeyPage)
{
    /// <summary>The same without Minter.</summary>
    public Access DirectTo(string serverUrl) =>
        new(
            serverUrl,
            TestWorkshop.UpstreamKey,
            KeyPage
                .Replace(Url, serverUrl, StringComparison.Ordinal)
                .Replace(Key, TestWorkshop.UpstreamKey, StringComparison.Ordinal)
        );
}
