using System.Globalization;
using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.Mail;

/// <summary>Lets one node send at a time, so that all nodes together keep one pace and one connection.</summary>
internal sealed class MailLease(Database database, TimeProvider time)
{
    private const string Setting = "mail_sender";

    private readonly string _node = RandomNumberGenerator.GetHexString(16);
    private bool _wasTaken;

    /// <summary>Takes or renews it, for <see cref="RetryPlan.Lease"/>.</summary>
    public Task<bool> TryTakeAsync() => database.WriteAsync(Setting, async db =>
        {
            var now = time.GetUtcNow();
            var held = await db.Set<ServerSetting>()
                .AsNoTracking()
                .FirstOrDefaultAsync(setting => setting.Name == Setting);

            // A lease from the future was taken by a clock that ran ahead.
            if (
                held?.Value.Split(' ') is [var node, var takenAt]
                && node != _node
                && (now - DateTimeOffset.Parse(takenAt, CultureInfo.InvariantCulture)).Duration() < RetryPlan.Lease
            )
            {
                return false;
            }

            await ServerSetting.WriteAsync(db, Setting, $"{_node} {now:O}");
            _wasTaken = true;
            return true;
        });

    /// <summary>Lets another node, or this one after a restart, go on at once.</summary>
    public async Task ReleaseAsync()
    {
        if (_wasTaken)
        {
            await database.WriteAsync(Setting, db =>
                db.Set<ServerSetting>()
                    .Where(setting => setting.Name == Setting && setting.Value.StartsWith(_node))
                    .ExecuteDeleteAsync()
            );
        }
    }
}
