namespace Minter.Ledger.Upkeep;

/// <summary>Copies each workshop's refill schedule from the store to the record, so that a restart or a rebuild knows it.</summary>
internal sealed class RefillRecorder(ILedger ledger, KeyBook book, WorkshopCatalog catalog)
{
    private readonly Dictionary<string, Workshop> _recorded = [];

    /// <summary>Only a new version of a file can change the schedule.</summary>
    public async Task RecordAsync()
    {
        foreach (var file in catalog.All.Select(workshop => workshop.AsFiled()))
        {
            if (!ReferenceEquals(file, _recorded.GetValueOrDefault(file.Slug)))
            {
                await RecordAsync(file, (await ledger.ReadWorkshopAsync(file)).Refills);
                _recorded[file.Slug] = file;
            }
        }
    }

    private async Task RecordAsync(Workshop file, RefillSchedule inForce)
    {
        if (catalog.RecordedRefills(file.Slug)?.Edition >= inForce.Edition)
        {
            return;
        }

        await book.ChangeAsync(file, async keys =>
        {
            var state = await keys.StateAsync();
            state.Refills = RefillSchedule.Latest(state.Refills, inForce);
            return true;
        });
    }
}
