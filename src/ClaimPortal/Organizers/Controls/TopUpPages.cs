using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Controls;

public sealed record TopUpView(ClaimStanding Standing, TopUpPreview Preview);

/// <summary>"Top up all": what it comes to, doing it, and undoing it.</summary>
internal sealed class TopUpPages(TopUpOperations operations, ClaimStandings standings)
{
    private const int MaxIdLength = 64;

    public async Task<IResult> PreviewAsync(AdminVisit visit) =>
        ActionResults.AmountIn(visit.Form) is not { } nanos ? Back(visit, Done.BadAmount)
        : await operations.PreviewAsync(visit.Workshop, nanos) is not { Keys: > 0 } preview
            ? Back(visit, Done.Unchanged)
        : Page.Show<TopUpPage, TopUpView>(new(await standings.ReadAsync(visit.Workshop), preview));

    public async Task<IResult> TopUpAsync(AdminVisit visit)
    {
        var id = Wording.Line(visit.Form["id"], MaxIdLength) is ['t', 'o', 'p', '_', ..] sent ? sent : null;
        return Back(
            visit,
            ActionResults.AmountIn(visit.Form) is not { } nanos ? Done.BadAmount
                : await operations.TopUpAllAsync(visit.Workshop, nanos, id, visit.Admin.Actor) ? Done.ToppedUp
                : Done.Unchanged
        );
    }

    public async Task<IResult> UndoAsync(AdminVisit visit) =>
        Back(
            visit,
            await operations.UndoAsync(visit.Workshop, visit.Id, visit.Admin.Actor) ? Done.Undone : Done.DoneAlready
        );

    private static IResult Back(AdminVisit visit, Done done) => visit.Back(visit.Workshop.ControlsUrl(), done);
}
