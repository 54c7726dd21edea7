using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Organizers.Usage;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Reports;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Keys;

/// <param name="Usage">Null where Minter sees no calls.</param>
public sealed record KeyDetailView(
    KeyReport Report,
    KeyForm Typed,
    KeyUsageView? Usage,
    IReadOnlyList<RefusalObject> Refusals,
    IReadOnlyList<UsageRow> Estimates,
    IReadOnlyList<string> Groups
);

/// <summary>The organizer's one page for a key and its holder.</summary>
internal sealed class KeyPages(
    EstimateOperations estimates,
    KeyReports keys,
    KeyUsageReader usage,
    RequestLog requests,
    GroupOperations groups
)
{
    public async Task<IResult> ShowAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        if (await keys.ReadAsync(workshop, visit.Id) is not { Key: var key } report)
        {
            return Page.NotFound;
        }

        var view = new KeyDetailView(
            report,
            visit.Echo.Typed.ContainsKey("name") ? KeyForm.Of(visit.Echo.Typed) : KeyForm.Of(key, workshop),
            workshop.Can.MeterCalls ? await usage.ReadAsync(visit, report.Status) : null,
            (await requests.RefusalsAsync(key.Id)).Data,
            await estimates.ListAsync(report.Status),
            await groups.NamesAsync(workshop)
        );
        return Page.Show<KeyDetailPage, KeyDetailView>(view, visit.Status);
    }

    /// <summary>Acts on the key as it stands now. Adds a caution where what was done does not have its effect yet.</summary>
    /// <param name="isToHelp">Whether the organizer expects the key to work afterwards.</param>
    public async Task<IResult> ActAsync(AdminVisit visit, Func<KeyReport, Task<Feedback>> act, bool isToHelp = false) =>
        await keys.ReadAsync(visit.Workshop, visit.Id) is not { } report
            ? Page.NotFound
            : await visit.ActAsync(
                visit.Workshop.AdminKeyUrl(visit.Id),
                () => ShowAsync(visit),
                async () => await WithCautionsAsync(visit, await act(report), isToHelp),
                KeyForm.Labels
            );

    private async Task<Feedback> WithCautionsAsync(AdminVisit visit, Feedback feedback, bool isToHelp)
    {
        if (feedback.Kind != FeedbackKind.Done || await keys.ReadAsync(visit.Workshop, visit.Id) is not { } report)
        {
            return feedback;
        }

        var unsent =
            $"{visit.Workshop.Upstream.Preset.Title} has yet to take that, and until then the key works as before.";
        return feedback
            .But(report.Minting is { HasUnsentChange: true } ? unsent : null)
            .But(isToHelp ? Effects.StillStopped(report.State) : null);
    }
}
