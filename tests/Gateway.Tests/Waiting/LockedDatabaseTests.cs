using Microsoft.Data.Sqlite;

namespace Minter.Tests.Gateway.Waiting;

public sealed class LockedDatabaseTests
{
    [Theory]
    [InlineData("")]
    [InlineData(",\"cost\":0.01")] // Above the file's price, so the price that was seen is to be recorded too.
    public async Task While_another_program_has_the_write_lock_a_response_is_answered_and_can_be_continued(string cost)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.JsonAsync(
                $$"""{"id":"resp_1","output":[{"id":"msg_1"}],"usage":{"input_tokens":10,"output_tokens":20{{cost}} } }"""
            );
        await using var other = new SqliteConnection(
            $"Data Source={Path.Combine(attendee.Minter.Storage.Folder, "minter.db")};Pooling=false"
        );
        await other.OpenAsync();
        await using var locked = await other.BeginTransactionAsync();

        // SQLite itself waits longer than this for a lock.
        var patience = TimeSpan.FromSeconds(20);
        await attendee
            .Client.PostJsonAsync("/v1/responses", """{"model":"m","input":"hi"}""")
            .OkAsync()
            .WaitAsync(patience);
        await attendee
            .Client.PostJsonAsync("/v1/responses", """{"model":"m","previous_response_id":"resp_1"}""")
            .OkAsync()
            .WaitAsync(patience);
    }
}
