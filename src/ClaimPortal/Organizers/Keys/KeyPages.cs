using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Organizers.Usage;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.Parts;
using Minter.Ledger.Reports;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Keys;

/// <param name="Usage">Null where Minter sees no calls.</param>
public sealed record KeyDetailView(
    KeyReport Report,
    KeyForm Typed,
    Complaint? Complaint,
    Done? Done,
    UsageView? Usage,
    IReadOnlyList<RefusalObject> Refusals,
    IReadOnlyList<UsageRow> Estimates
);

/// <summary>The organizer's one page for a key and its holder, and the forms on it.</summary>
internal sealed class KeyPages(
    KeyOperations operations,
    TopUpOperations topUps,
    AskOperations asks,
    EmailCorrection emails,
    DeviceLinks links,
    Erasure erasure,
    KeyReports keys,
    UsagePages usage,
    RequestLog requests
)
{
    public async Task<IResult> ShowAsync(AdminVisit visit, KeyForm? typed = null, Refusal? refusal = null)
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
            workshop.Can.MeterCalls ? await usage.ReadAsync(visit, key) : null,
            (await requests.RefusalsAsync(key.Id)).Data,
            report.Status.LimitNanos is null || key.RevokedAt is not null
                ? []
                : await topUps.EstimatesAsync(report.Status)
        );
        return Page.Show<KeyDetailPage, KeyDetailView>(view, refusal?.Status);
    }

    public Task<IResult> SaveAsync(AdminVisit visit) => TryAsync(visit, KeyForm.Of(visit.Form), async () =>
        {
            await operations.ChangeAsync(
                visit.Workshop,
                visit.Id,
                KeyForm.Of(visit.Form).ForChange(),
                visit.Admin.Actor
            );
            return Back(visit, Done.Saved);
        });

    public Task<IResult> TopUpAsync(AdminVisit visit) => TryAsync(visit, null, async () => Back(
                visit,
                ActionResults.AmountIn(visit.Form) is not { } nanos ? Done.BadAmount
                    : await operations.TopUpAsync(visit.Workshop, visit.Id, nanos, visit.Admin.Actor) ? Done.ToppedUp
                    : Done.Unchanged
            ));

    public async Task<IResult> DeclineAsync(AdminVisit visit) =>
        Back(
            visit,
            await asks.DeclineAsync(visit.Workshop, visit.Id, visit.Admin.Actor) ? Done.Declined : Done.DoneAlready
        );

    public Task<IResult> GiveBackAsync(AdminVisit visit) => TryAsync(visit, null, async () =>
        {
            var request = Wording.Line(visit.Form["request"], 100);
            return Back(
                visit,
                await topUps.GiveBackAsync(visit.Workshop, visit.Id, request, visit.Admin.Actor)
                    ? Done.GivenBack
                    : Done.DoneAlready
            );
        });

    public Task<IResult> CorrectEmailAsync(AdminVisit visit) => TryAsync(visit, null, async () =>
        {
            await emails.CorrectAsync(visit.Workshop, visit.Id, visit.Form["email"].ToString(), visit.Admin.Actor);
            return Back(visit, Done.EmailCorrected);
        });

    public Task<IResult> SetDisabledAsync(AdminVisit visit, bool disabled) => TryAsync(visit, null, async () =>
        {
            await operations.SetDisabledAsync(visit.Workshop, visit.Id, disabled, visit.Admin.Actor);
            return Back(visit, disabled ? Done.Disabled : Done.Enabled);
        });

    public Task<IResult> RotateAsync(AdminVisit visit) => TryAsync(visit, null, async () =>
        {
            var issued = await operations.RotateAsync(
                visit.Workshop,
                visit.Id,
                visit.Admin.Actor,
                visit.Form["display"].ToString()
            );
            return Page.Show<SecretPage, SecretView>(
                new(visit.Workshop, issued.Key, issued.Secret, visit.Workshop.BaseUrl(visit.Origin), null)
            );
        });

    public Task<IResult> RevokeAsync(AdminVisit visit) => TryAsync(visit, null, async () =>
        {
            await operations.RevokeAsync(visit.Workshop, visit.Id, visit.Admin.Actor);
            return Back(visit, Done.Revoked);
        });

    public async Task<IResult> RecoverAsync(AdminVisit visit) =>
        LinkView.Show(
            await links.CreateRecoveryAsync(visit.Workshop, visit.Id, visit.Admin.Actor),
            visit.Origin,
            visit.Workshop.AdminKeyUrl(visit.Id)
        );

    public async Task<IResult> EraseAsync(AdminVisit visit) =>
        Back(
            visit,
            await erasure.EraseAsync(visit.Workshop, visit.Id, visit.Admin.Actor) ? Done.Erased : Done.Unchanged
        );

    private static IResult Back(AdminVisit visit, Done done) => visit.Back(visit.Workshop.AdminKeyUrl(visit.Id), done);

    private async Task<IResult> TryAsync(AdminVisit visit, KeyForm? typed, Func<Task<IResult>> change)
    {
        try
        {
            return await change();
        }
        catch (Exception failure) when (Refused.From(failure) is { } refusal)
        {
            return await ShowAsync(visit, typed, refusal);
        }
    }
}
