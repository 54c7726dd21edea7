using Minter.Ledger.Refusals;

namespace Minter.Tests.Portal.Harness;

internal static class Records
{
    /// <summary>Until the usage and the refusals of the calls that have ended are in the database.</summary>
    public static async Task RecordedAsync(this TestMinter minter)
    {
        await minter.Ledger.FlushAsync();
        await minter.Get<RefusalLog>().CountsAsync(minter.Workshop.Slug);
    }
}
