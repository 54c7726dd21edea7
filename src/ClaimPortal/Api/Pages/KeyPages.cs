using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Api.Keys;
using Minter.ClaimPortal.Api.Wire;
using Minter.ClaimPortal.Holders;
using Minter.ClaimPortal.Minting;
using Minter.ClaimPortal.Pages;
using Minter.Ledger;
using Minter.Ledger.Reports;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Api.Pages;

/// <param name="Usage">Null in mint mode.</param>
public sealed record KeyDetailView(KeyReport Report, KeyForm Typed, Complaint? Complaint, string? Done, UsageView? Usage, IReadOnlyList<RefusalObject> Refusals);

/// <summary>One key's page: what PATCH, rotate, DELETE and the reports do.</summary>
internal sealed class KeyPages(KeyDesk desk, KeyReports keys, UsagePages usage, RequestLog requests, MintDesk mintDesk)
{
    public async Task<IResult> ShowAsync(AdminVisit visit, KeyForm? typed = null, ApiException? refusal = null)
    {
        var workshop = visit.Workshop;
        if (await keys.ReadAsync(workshop, visit.Id) is not { Key: var key } report)
        {
            return Page.NotFound;
        }

        var view = new KeyDetailView(
            report,
            typed ?? KeyForm.Of(key, workshop.BudgetNanos),
            refusal is null ? null : Complaint.Of(refusal, KeyForm.Labels),
            visit.Done,
            workshop.Upstream.Mode == WorkshopMode.Mint ? null : await usage.ReadAsync(visit, key),
            (await requests.RefusalsAsync(key.Id)).Data);
        return Page.Show<KeyDetailPage, KeyDetailView>(view, refusal?.Status ?? StatusCodes.Status200OK);
    }

    public Task<IResult> SaveAsync(AdminVisit visit) => TryAsync(visit, KeyForm.Of(visit.Form), async () =>
    {
        await desk.ChangeAsync(visit.Workshop, visit.Id, KeyForm.Of(visit.Form).ForChange(), visit.Admin.Actor);
        return await BackAsync(visit, "saved");
    });

    public Task<IResult> RotateAsync(AdminVisit visit) => TryAsync(visit, null, async () =>
    {
        var issued = await desk.RotateAsync(visit.Workshop, visit.Id, visit.Admin.Actor, visit.Form["display"].ToString());
        return Page.Show<SecretPage, SecretView>(new(visit.Workshop, issued.Key, issued.Secret, $"{visit.Origin}/v1", null));
    });

    public Task<IResult> RevokeAsync(AdminVisit visit) => TryAsync(visit, null, async () =>
    {
        await desk.RevokeAsync(visit.Workshop, visit.Id, visit.Admin.Actor);
        return await BackAsync(visit, "revoked");
    });

    private async Task<IResult> BackAsync(AdminVisit visit, string done)
    {
        await mintDesk.WaitForChangeAsync(visit.Workshop, visit.Id);
        return Results.Redirect($"{visit.Workshop.AdminUrl()}/keys/{visit.Id}?done={done}");
    }

    private async Task<IResult> TryAsync(AdminVisit visit, KeyForm? typed, Func<Task<IResult>> change)
    {
        try
        {
            return await change();
        }
        catch (Exception failure) when (failure is not LedgerUnavailableException && ApiReplies.AsRefusal(failure) is { } refusal)
        {
            return await ShowAsync(visit, typed, refusal);
        }
    }
}
