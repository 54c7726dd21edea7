using System.Net;
using Microsoft.Data.Sqlite;

namespace Minter.Tests.Command;

/// <summary>A real <c>minter serve</c> process with one workshop, before a fake provider.</summary>
internal sealed class ServedLab : IAsyncDisposable
{
    private ServedLab(FakeProvider provider) => Provider = provider;

    public Desk Desk { get; } =
        new() { Variables = { ["LAB_KEY"] = TestWorkshop.UpstreamKey, ["MINTER_ADMIN_KEY"] = TestMinter.AdminKey } };

    public FakeProvider Provider { get; }

    public ChildProcess Process { get; private set; } = null!;

    public string Url { get; private set; } = "";

    public HttpClient Admin => Http.Client(Url, TestMinter.AdminKey);

    public static async Task<ServedLab> StartAsync(params (string Name, string Value)[] variables)
    {
        var lab = new ServedLab(await FakeProvider.StartAsync());
        foreach (var (name, value) in variables)
        {
            lab.Desk.Variables[name] = value;
        }

        lab.Save(yaml => yaml);
        await lab.StartProcessAsync();
        return lab;
    }

    public void Save(Func<string, string> change) =>
        Desk.Save("workshops/lab.yaml", change(Desk.Lab(Provider.BaseUrl)));

    public async Task<string> IssueKeyAsync()
    {
        var response = await Admin.PostJsonAsync("/api/v1/keys", """{"workshop":"lab","name":"a key"}""");
        Assert.Equal(HttpStatusCode.Created, response.StatusCode);
        return (string)(await response.JsonAsync())["key"]!;
    }

    public async Task<bool> IsFileRecordedAsync()
    {
        await using var database = new SqliteConnection(
            $"Data Source={Desk.PathOf("data/minter.db")};Mode=ReadOnly;Pooling=false"
        );
        await database.OpenAsync();
        await using var count = new SqliteCommand("SELECT COUNT(*) FROM workshop_files", database);
        return await count.ExecuteScalarAsync() is 1L;
    }

    public async Task RestartAsync(Action? whileStopped = null)
    {
        (await Process.StopAsync()).AssertSays(0);
        whileStopped?.Invoke();
        Process.Dispose();
        await StartProcessAsync();
    }

    public async ValueTask DisposeAsync()
    {
        Process.Dispose();
        await Provider.DisposeAsync();
        Desk.Dispose();
    }

    private async Task StartProcessAsync()
    {
        Process = ChildProcess.Serve(Desk);
        Url = await Process.UrlAsync();
    }
}
