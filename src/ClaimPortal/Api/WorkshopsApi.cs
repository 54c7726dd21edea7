using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Minting.Worker;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Minting;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Api;

internal sealed class WorkshopsApi(
    AdminView view,
    WorkshopOperations operations,
    KeyBook keys,
    Standings standings,
    MintReports minting,
    MintWaits waits
)
{
    public async Task<object> ListAsync(HttpContext http) =>
        new Listing<object>(await Task.WhenAll(view.Workshops(http.Caller()).Select(ShowAsync)), null);

    public Task<object> ReadAsync(HttpContext http) => ShowAsync(view.WorkshopInPath(http));

    public async Task<object> AdjustAsync(HttpContext http) =>
        await ShowAsync(
            await operations.AdjustAsync(
                view.WorkshopInPath(http),
                WorkshopFields.Of(await JsonBody.ReadAsync(http.Request)),
                http.Caller().Actor
            )
        );

    public async Task<object> PauseAsync(HttpContext http, bool paused)
    {
        var workshop = view.WorkshopInPath(http);
        await operations.PauseAsync(workshop, paused, http.Caller().Actor);
        return await ShowAsync(workshop);
    }

    public async Task<object> SyncAsync(HttpContext http)
    {
        var workshop = FindMinting(http);
        return await waits.SyncAsync(workshop, http.Caller().Actor) is { } failure
            ? throw Refused.With(502, RefusalCodes.UpstreamUnavailable, $"{failure} Minter keeps trying.")
            : await ShowAsync(workshop);
    }

    public async Task<object> RetryAsync(HttpContext http)
    {
        var workshop = FindMinting(http);
        await waits.RetryAsync(workshop, http.Caller().Actor);
        return await ShowAsync(workshop);
    }

    private Workshop FindMinting(HttpContext http) =>
        view.WorkshopInPath(http) is { Can.MakeSecrets: false } workshop
            ? workshop
            : throw Refused.NotSupported(
                "This workshop is in gateway mode, where every figure is current and nothing waits for a provider."
            );

    private async Task<object> ShowAsync(Workshop workshop)
    {
        var status = await standings.OfWorkshopAsync(workshop);
        var file = workshop.AsFiled();
        return new
        {
            workshop.Slug,
            workshop.Name,
            Mode = workshop.Upstream.ModeName,
            Provider = workshop.Upstream.Preset.Name,
            CapUsd = Nanos.ToDollars(status.CapNanos),
            SpentUsd = Nanos.ToDollars(status.SpentNanos),
            HeldUsd = Nanos.ToDollars(status.HeldNanos),
            RemainingUsd = Nanos.ToDollars(status.RemainingNanos),
            Reset = workshop.CapReset.Name(),
            status.ResetsAt,
            status.Paused,
            KeysIssued = await keys.CountIssuedAsync(workshop.Slug),
            workshop.MaxKeys,
            BudgetUsd = Nanos.ToDollars(workshop.BudgetNanos),
            BudgetReset = workshop.BudgetReset.Name(),
            ResetTimeZone = status.Refills.Zone.Name,
            EndsAt = workshop.EndsAt?.ToUniversalTime(),
            ClaimsCloseAt = workshop.ClaimsCloseAt?.ToUniversalTime(),
            workshop.Notice,
            KeysExpireAt = workshop.KeysExpireAt?.ToUniversalTime(),
            File = new
            {
                CapUsd = Nanos.ToDollars(file.CapNanos),
                BudgetUsd = Nanos.ToDollars(file.BudgetNanos),
                file.MaxKeys,
                EndsAt = file.EndsAt?.ToUniversalTime(),
                ClaimsCloseAt = file.ClaimsCloseAt?.ToUniversalTime(),
            },
            workshop.RateLimit,
            Models = workshop.Models.Select(model => model.Id),
            Minting = await minting.OverviewAsync(workshop) is not { } overview
                ? null
                : new
                {
                    HandedOutUsd = Nanos.ToDollars(overview.CommittedNanos),
                    overview.Queued,
                    overview.Unbound,
                    overview.UnsentChanges,
                    StrayLabels = overview.Strays.Select(stray => stray.Label),
                    overview.SyncedAt,
                    overview.Problems,
                    overview.Warnings,
                    AccountBalanceUsd = Nanos.ToDollars(overview.Account.BalanceNanos),
                    AccountBalanceDiem = Nanos.ToDollars(overview.Account.DiemNanos),
                    UsageByModel = overview.Account.Models.Select(cost => new
                    {
                        cost.Model,
                        CostUsd = Nanos.ToDollars(cost.Nanos),
                    }),
                    Caveats = workshop.Can.Caveats(workshop),
                },
        };
    }
}
