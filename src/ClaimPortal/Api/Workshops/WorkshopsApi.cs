using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.AdminKeys;
using Minter.ClaimPortal.Api.Keys;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Api.Workshops;

internal sealed class WorkshopsApi(AdminView view, KeyDesk desk, KeyBook keys, ILedger ledger)
{
    public Task<object> ReadAsync(HttpContext http) => ShowAsync(Find(http));

    public async Task<object> PauseAsync(HttpContext http, bool paused)
    {
        var workshop = Find(http);
        await desk.PauseAsync(workshop, paused, http.Caller().Actor);
        return await ShowAsync(workshop);
    }

    private Workshop Find(HttpContext http) => view.WorkshopInPath(http.Caller(), (string)http.Request.RouteValues["slug"]!);

    private async Task<object> ShowAsync(Workshop workshop)
    {
        var status = await ledger.ReadWorkshopAsync(workshop);
        return new
        {
            workshop.Slug,
            workshop.Name,
            Mode = workshop.Upstream.Mode == WorkshopMode.Mint ? "mint" : "gateway",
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
            KeysExpireAt = workshop.KeysExpireAt?.ToUniversalTime(),
            workshop.RateLimit,
            Models = workshop.Models.Select(model => model.Id),
        };
    }
}
